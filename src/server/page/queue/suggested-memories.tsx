import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { answersOf, isComplaint } from "../../../local/store/read-turn.js";
import type { ShownTurn, Suggestion, Suggestions } from "../../review/types.js";
import { useKeys } from "../keys.js";
import { counted, Fact, Key } from "../parts.js";

interface Props {
  turn: ShownTurn;
  suggestions?: Suggestions;
  isWriting: boolean;
  /** Names the questions that a verdict would close, such as "3 questions". */
  scopeOf(memory?: Suggestion): string;
  /** The id of the memory whose fact is being replaced, or empty. */
  replaces: string;
  onAttach(memory: Suggestion): void;
  /** Without a memory, the replacing is called off. */
  onReplace(memory?: Suggestion): void;
  onUnrelated(): void;
}

/** The memories that were in the prompt and those that may fit, each once. The keys act on the outlined one. */
export function SuggestedMemories(props: Props): JSX.Element {
  const { turn, suggestions, isWriting, scopeOf, replaces, onAttach, onReplace, onUnrelated } = props;
  const { memories = [], injected = 0 } = suggestions ?? {};
  // A mark keeps away only what the question draws.
  const canMark = memories.some(({ inPrompt, isDrawn }) => inPrompt || isDrawn);
  const [chosenId, setChosenId] = useState("");
  const chosen = memories.find(({ id }) => id === (replaces || chosenId)) ?? memories[0];
  const section = useRef<HTMLElement>(null);
  const outlined = (): Element | null | undefined => section.current?.querySelector("[aria-current=true]");
  useLayoutEffect(() => {
    if (chosenId) outlined()?.scrollIntoView({ block: "nearest" });
  }, [chosenId]);

  /** A key whose memory is out of sight brings it into sight, and does no more. */
  const ifInSight = (act: (memory: Suggestion) => void) => (): void => {
    const card = outlined();
    if (!card || !chosen) return;
    const { left, top } = card.getBoundingClientRect();
    if (card.contains(document.elementFromPoint(left + 20, top + 20))) act(chosen);
    else card.scrollIntoView({ block: "nearest" });
  };
  useKeys({
    f: ifInSight(onAttach),
    r: ifInSight(onReplace),
    x: ifInSight(() => canMark && onUnrelated()),
    m: () => chosen && setChosenId(memories[(memories.indexOf(chosen) + 1) % memories.length]?.id ?? ""),
  });

  const wasInPrompt = memories.filter(({ inPrompt }) => inPrompt).length;
  return (
    <section ref={section} class="stack" aria-label="Existing corrections">
      {chosen && <h3>Existing corrections that may fit</h3>}
      {injected > wasInPrompt && (
        <p class="muted">
          The assistant was given {counted(injected - wasInPrompt, "correction")}, deleted since.
        </p>
      )}
      <ul>
        {memories.map((memory) => (
          <Fact key={memory.id} memory={memory} isChosen={memory === chosen} remark={remarkOn(memory, turn)}>
            <div class="row">
              <button type="button" onClick={() => onAttach(memory)}>
                Use it for {scopeOf(memory)} {memory === chosen && <Key name="f" />}
              </button>
              <button type="button" onClick={() => onReplace(memory.id === replaces ? undefined : memory)}>
                {memory.id === replaces ? "Leave it as it is" : "Rewrite it"}{" "}
                {memory === chosen && !replaces && <Key name="r" />}
              </button>
              {(replaces ? memory.id === replaces : isWriting && memory.isReplaced) && (
                <span class="chip signal">Saving replaces this</span>
              )}
            </div>
          </Fact>
        ))}
      </ul>
      {canMark && !isWriting && (
        <p>
          <button type="button" class="link" onClick={onUnrelated}>
            Unrelated: close {scopeOf()}, and stop using{" "}
            {memories.length > 1 ? "these corrections" : "this correction"} there <Key name="x" />
          </button>
        </p>
      )}
    </section>
  );
}

/** A correction that the assistant already had is no cure as it stands, and the reviewer must not take it for one. */
function remarkOn({ id, inPrompt, hasChanged }: Suggestion, turn: ShownTurn): JSX.Element | undefined {
  if (!inPrompt) return undefined;
  if (hasChanged) return <p class="remark muted">The assistant was given an earlier version of this.</p>;
  const hasFailed = answersOf(turn).some((answer) => isComplaint(answer) && answer.memory_ids?.includes(id));
  return hasFailed ? (
    <p class="remark problem">The assistant was given this, and the answer went wrong all the same.</p>
  ) : (
    <p class="remark muted">The assistant was given this. If the answer is wrong, this did not prevent it.</p>
  );
}
