import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Suggestion, Suggestions } from "../../review-types.js";
import { useKeys } from "../keys.js";
import { counted, Fact, Key } from "../parts.js";

interface Props {
  suggestions?: Suggestions;
  /** The id of the memory whose fact is being replaced, or empty. */
  replaces: string;
  onAttach(memory: Suggestion): void;
  /** Without a memory, the replacing is called off. */
  onReplace(memory?: Suggestion): void;
  onNoneFits(): void;
}

/** The memories that were in the prompt and those that may fit, each once. The keys act on the outlined one. */
export function SuggestedMemories({
  suggestions,
  replaces,
  onAttach,
  onReplace,
  onNoneFits,
}: Props): JSX.Element {
  const { memories = [], injected } = suggestions ?? {};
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
    x: ifInSight(onNoneFits),
    m: () => chosen && setChosenId(memories[(memories.indexOf(chosen) + 1) % memories.length]?.id ?? ""),
  });

  const card = (memory: Suggestion): JSX.Element => (
    <Fact key={memory.id} memory={memory} isChosen={memory === chosen}>
      <Standing memory={memory} isReplaced={replaces ? memory.id === replaces : memory.isReplaced} />
      <button type="button" onClick={() => onAttach(memory)}>
        Attach {memory === chosen && <Key name="f" />}
      </button>
      {memory.id === replaces ? (
        <button type="button" onClick={() => onReplace()}>
          Keep its fact
        </button>
      ) : (
        <button type="button" onClick={() => onReplace(memory)}>
          Replace {memory === chosen && <Key name="r" />}
        </button>
      )}
    </Fact>
  );
  const inPrompt = memories.filter((memory) => memory.inPrompt);
  // In the server's order, in which those of the prompt stand together.
  const start = Math.max(
    0,
    memories.findIndex((memory) => memory.inPrompt),
  );
  const [above, below] = [memories.slice(0, start), memories.slice(start + inPrompt.length)];
  return (
    <section ref={section} class="stack" aria-label="Similar memories">
      <div class="row">
        <h3 class="grow">Memories{suggestions && remarkOn(injected, inPrompt.length)}</h3>
        {chosen && (
          <button type="button" class="link" onClick={onNoneFits}>
            None of these fits <Key name="x" />
          </button>
        )}
      </div>
      {above.length > 0 && <ul>{above.map(card)}</ul>}
      {inPrompt.length > 0 && <ul aria-label="Memories in the prompt">{inPrompt.map(card)}</ul>}
      {below.length > 0 && <ul>{below.map(card)}</ul>}
    </section>
  );
}

function remarkOn(injected: number | undefined, stillStored: number): string {
  if (injected === undefined) return ": the application did not say which were in the prompt";
  if (injected === 0) return ": none was in the prompt";
  return injected > stillStored ? `: the prompt had ${counted(injected - stillStored, "deleted one")}` : "";
}

function Standing({ memory, isReplaced }: { memory: Suggestion; isReplaced: boolean }): JSX.Element {
  const { inPrompt, hasChanged, score } = memory;
  return (
    <>
      {isReplaced && <span class="chip signal">saving replaces this</span>}
      {inPrompt && (
        <span class="chip accent">{hasChanged ? "in the prompt, changed since" : "in the prompt"}</span>
      )}
      {score !== undefined && <span>score {score.toFixed(2)}</span>}
    </>
  );
}
