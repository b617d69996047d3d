import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { OpenGroup, ShownTurn, Suggestion, Suggestions } from "../../review-types.js";
import { api, groupsPath } from "../api.js";
import { focus } from "../forms.js";
import { useLoaded } from "../hooks.js";
import { holdTyping, releaseTyping, useKeys } from "../keys.js";
import { Key, Problem } from "../parts.js";
import type { Changes } from "../use-changes.js";
import { Answers, Conversation } from "./answers.js";
import { CorrectionForm } from "./correction-form.js";
import { SuggestedMemories } from "./suggested-memories.js";
import { Heading, LeftTheList, Metadata, type Status } from "./turn-parts.js";
import { useAlike } from "./use-alike.js";
import { tagsOf, useDraft } from "./use-draft.js";
import type { Queue, Verdict } from "./use-queue.js";
import { toCorrection, verdictOn, withoutTurn } from "./verdicts.js";

interface Props {
  turn: ShownTurn;
  group: OpenGroup;
  queue: Queue;
  changes: Changes;
}

export function TurnDetail({ turn, group, queue, changes }: Props): JSX.Element {
  const { stage } = queue;
  const [written, edit] = useDraft(turn);
  const { correction, user_id, replaces } = written;
  const asked = { correction: correction.trim(), user_id, replaces, tags: tagsOf(written) };
  const turn_ids = group.turns.map(({ turn_id }) => turn_id);
  const status = statusOf(turn, queue);
  const suggestions = useLoaded(
    () => api<Suggestions>("POST", groupsPath("/suggestions"), { turn_ids, ...asked }),
    [asked, status, stage.shownAt],
  );
  const replaced = suggestions.data?.memories.find(({ id }) => id === replaces);
  // The memory to replace may have been deleted since.
  const draft = suggestions.data && !replaced ? { ...written, replaces: "" } : written;
  const ownerOf = (memory: Suggestion): string | undefined =>
    group.privateMemories ? memory.user_id : undefined;
  const alike = useAlike(group.turns.slice(1), replaced ? ownerOf(replaced) : user_id);
  const turns = [turn, ...alike.ticked];

  const decide = (verdict: Verdict): unknown => stage.isReady() && queue.decide(verdict);
  const give = (name: "approve" | "dismiss" | "unrelated") => (): unknown =>
    decide(verdictOn(changes, name, turns));
  function attach(memory: Suggestion): void {
    const reached = turns.filter((one) => !ownerOf(memory) || one.user_id === memory.user_id);
    decide(verdictOn(changes, "attach", reached, { memory, body: { memory_id: memory.id } }));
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
    if (!stage.isReady()) return;
    holdTyping();
    if (status === "corrected" || status === "gone") {
      decide(withoutTurn(changes, turn, draft, replaced));
    } else {
      const body = { ...toCorrection(draft), overrule: status !== "pending" };
      // A colleague's verdict may have taken the alike turns too.
      decide(
        verdictOn(changes, "correct", status === "pending" ? turns : [turn], { memory: replaced, body }),
      );
    }
  }
  useKeys({
    c: () => (stage.isLeaving ? holdTyping() : focus("correction")),
    a: give("approve"),
    d: give("dismiss"),
  });
  useLayoutEffect(() => {
    const typed = releaseTyping();
    if (typed === undefined || matchMedia("(pointer: coarse)").matches) return;
    if (typed) edit({ correction: draft.correction + typed });
    document.getElementById("correction")?.focus({ preventScroll: true });
  }, [stage.shownAt]);

  const count = turns.length > 1 ? ` ${turns.length}` : "";
  return (
    <article class="stage" aria-label="Turn" aria-busy={!stage.isReady()}>
      <div class="pane">
        {status === "pending" && group.takenBy && <p class="problem">{group.takenBy} has this open too.</p>}
        <Heading turn={turn} />
        <Answers turn={turn} />
        <Conversation group={group} turn={turn} />
        {status === "pending" && alike.view}
        <SuggestedMemories
          suggestions={suggestions.data}
          replaces={draft.replaces}
          onAttach={attach}
          onReplace={replace}
          onNoneFits={give("unrelated")}
        />
        <Problem text={suggestions.error} />
        <CorrectionForm
          {...{ turn, draft, edit, replaced }}
          memoriesAbove={suggestions.data?.memories.length}
          privateMemories={group.privateMemories}
          onSave={save}
        />
        <Metadata turn={turn} />
      </div>
      <div class="row actions">
        <button type="submit" form="correction-form" class="primary">
          Save<span class="wide"> correction</span>
          {status === "pending" ? count && ` for${count}` : " anyway"} <Key name="Ctrl+Enter" />
        </button>
        {status === "pending" ? (
          <>
            <button type="button" onClick={give("approve")}>
              Approve{count} <Key name="a" />
            </button>
            <button type="button" onClick={give("dismiss")}>
              Dismiss{count} <Key name="d" />
            </button>
          </>
        ) : (
          <LeftTheList status={status} onNext={queue.moveOn} />
        )}
      </div>
    </article>
  );
}

/** The list's polls tell what a colleague has done since the turn was opened. */
function statusOf(turn: ShownTurn, { list: { data }, stage }: Queue): Status {
  const isNews = data?.openId === turn.turn_id && data.askedAt > stage.shownAt && !stage.isLeaving;
  return isNews ? (data.openStatus ?? "gone") : turn.status;
}
