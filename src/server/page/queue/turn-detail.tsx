import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { answersOf } from "../../../local/store/read-turn.js";
import type { GroupTurn, OpenGroup, Suggestion, Suggestions } from "../../review/types.js";
import { api, groupsPath } from "../api.js";
import { focus } from "../forms.js";
import { useLoaded } from "../hooks.js";
import { holdTyping, releaseTyping, useKeys } from "../keys.js";
import { counted, Key, Problem } from "../parts.js";
import type { Changes } from "../use-changes.js";
import { Answers, Conversation, showUnread } from "./answers.js";
import { CorrectionForm } from "./correction-form.js";
import { mindingDraft } from "./keep-draft.js";
import { SuggestedMemories } from "./suggested-memories.js";
import { Heading, LeftTheList, Metadata } from "./turn-parts.js";
import { useAlike } from "./use-alike.js";
import { tagsOf, useDraft } from "./use-draft.js";
import type { Queue } from "./use-queue.js";
import { toCorrection, verdictOn, withoutTurn } from "./verdicts.js";

interface Props {
  turn: GroupTurn;
  group: OpenGroup;
  queue: Queue;
  changes: Changes;
}

export function TurnDetail({ turn, group, queue, changes }: Props): JSX.Element {
  const { stage, status } = queue;
  const isPending = status === "pending";
  const [written, edit] = useDraft(turn);
  const { correction, user_id, replaces } = written;
  const asked = { correction: correction.trim(), user_id, replaces, tags: tagsOf(written) };
  const turn_ids = group.turns.map(({ turn_id }) => turn_id);
  const suggestions = useLoaded(
    () => api<Suggestions>("POST", groupsPath("/suggestions"), { turn_ids, ...asked }),
    [asked, status, stage.shownAt],
  );
  const replaced = suggestions.data?.memories.find(({ id }) => id === replaces);
  // The memory to replace may have been deleted since.
  const draft = suggestions.data && !replaced ? { ...written, replaces: "" } : written;
  const ownerOf = (memory: Suggestion): string | undefined =>
    group.privateMemories ? memory.user_id : undefined;
  const alike = useAlike(turn, group.turns.slice(1), replaced ? ownerOf(replaced) : user_id);
  const passed = alike.passed.map(({ turn_id }) => turn_id);
  const reachedBy = (memory?: Suggestion): GroupTurn[] => [
    turn,
    ...alike.ticked.filter((one) => !memory || !ownerOf(memory) || one.user_id === memory.user_id),
  ];
  // A tick says that the question is the same. It says nothing of another answer, or of a complaint.
  const approved = [turn, ...alike.ticked.filter(({ hasSameAnswer }) => hasSameAnswer)];
  const dismissed = [...new Set([...approved, ...alike.chosen])];

  function mayDecide(): boolean {
    if (!stage.isReady()) return false;
    if (!showUnread()) return true;
    changes.tell("Nothing was decided yet: there was more to read.");
    return false;
  }
  function close(
    name: "approve" | "dismiss" | "unrelated" | "attach",
    turns: GroupTurn[],
    memory?: Suggestion,
  ): void {
    const body = memory && { memory_id: memory.id, passed };
    if (mayDecide())
      mindingDraft(turn.turn_id, () => queue.decide(verdictOn(changes, name, turns, { memory, body })));
  }
  function replace(memory?: Suggestion): void {
    const ownText = correction === replaced?.fact ? "" : correction;
    // The reviewer may have taken personal details out of the question.
    const isReworded = ![turn.question, replaced?.applies_to].includes(draft.applies_to);
    edit({
      replaces: memory?.id ?? "",
      correction: ownText || (memory?.fact ?? ""),
      applies_to: isReworded ? draft.applies_to : (memory?.applies_to ?? turn.question),
    });
    focus("correction");
  }
  function save(): void {
    if (!mayDecide()) return;
    holdTyping();
    const body = { ...toCorrection(draft), passed, overrule: !isPending };
    // A colleague's verdict may have taken the alike turns too.
    const turns = isPending ? reachedBy() : [turn];
    queue.decide(
      status === "corrected" || status === "gone"
        ? withoutTurn(changes, turn, draft, replaced)
        : verdictOn(changes, "correct", turns, { memory: replaced, body }),
    );
  }
  const approve = (): void => close("approve", approved);
  const dismiss = (): void => close("dismiss", dismissed);
  useKeys({ c: () => (stage.isLeaving ? holdTyping() : focus("correction")), a: approve, d: dismiss });
  useLayoutEffect(() => {
    const typed = releaseTyping();
    if (typed === undefined || matchMedia("(pointer: coarse)").matches) return;
    if (typed) edit({ correction: draft.correction + typed });
    document.getElementById("correction")?.focus({ preventScroll: true });
  }, [stage.shownAt]);

  const isBusy = !stage.isReady();
  const isWriting = asked.correction !== "";
  return (
    <article class="stage" aria-label="Question" aria-busy={isBusy}>
      <div class="pane turn">
        <div class="stack roomy">
          {isPending && group.takenBy && <p class="problem">{group.takenBy} has this open too.</p>}
          <Heading turn={turn} />
          <Answers turn={turn} />
          <Conversation group={group} turn={turn} />
          <SuggestedMemories
            {...{ turn, isWriting }}
            suggestions={suggestions.data}
            replaces={draft.replaces}
            scopeOf={(memory) => these(reachedBy(memory), "question")}
            onAttach={(memory) => close("attach", reachedBy(memory), memory)}
            onReplace={replace}
            onUnrelated={() => close("unrelated", reachedBy())}
          />
          <Problem text={suggestions.error} />
          <Metadata turn={turn} />
        </div>
        {isPending && alike.view}
      </div>
      <div class="actions">
        <CorrectionForm
          {...{ turn, draft, edit, replaced }}
          privateMemories={group.privateMemories}
          onSave={save}
        />
        <div class="row">
          {isWriting && (
            <button type="submit" form="correction-form" class="primary" aria-disabled={isBusy}>
              Save correction {isPending ? `for ${these(reachedBy(), "question")}` : "anyway"}{" "}
              <Key name="Ctrl+Enter" />
            </button>
          )}
          {!isPending && <LeftTheList status={status} onNext={queue.moveOn} />}
          {isPending && !isWriting && (
            <>
              <button type="button" aria-disabled={isBusy} onClick={approve}>
                Approve {these(approved.flatMap(answersOf), "answer")} <Key name="a" />
              </button>
              <button type="button" aria-disabled={isBusy} onClick={dismiss}>
                Dismiss {these(dismissed, "question")} <Key name="d" />
              </button>
            </>
          )}
        </div>
      </div>
    </article>
  );
}

const these = ({ length }: unknown[], noun: string): string =>
  length > 1 ? counted(length, noun) : `this ${noun}`;
