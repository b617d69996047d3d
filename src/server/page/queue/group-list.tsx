import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { GroupLine, GroupPage } from "../../review/types.js";
import { Field } from "../forms.js";
import { counted, Labels, offsetOf, Pager, Problem } from "../parts.js";
import { MAY_BE_ANSWERED, signalName } from "../words.js";
import { AnswerLine, Signals } from "./answers.js";
import { hasDraft } from "./use-draft.js";
import type { Filter } from "./use-group-list.js";
import type { Queue } from "./use-queue.js";

interface Props {
  queue: Queue;
  error?: string;
  onChoose(): void;
}

export function GroupListView({ queue, error, onChoose }: Props): JSX.Element {
  const { filter, narrow, current } = queue;
  const { data, groups } = queue.list;
  const currentButton = useRef<HTMLButtonElement>(null);
  useEffect(() => void currentButton.current?.scrollIntoView({ block: "nearest" }), [current?.first.turn_id]);

  // One list stands for three filters, of which a reviewer wants one at a time.
  const { signal, tag, covered } = filter;
  const option = (name: string, only: Partial<Filter>): [string, string] => [
    JSON.stringify({ signal: "", tag: "", covered: "", ...only }),
    name,
  ];
  const named = (chosen: string, known: string[] = []): string[] =>
    [...new Set([...known, chosen])].filter(Boolean);
  const choices = [
    option("All", {}),
    ...(data?.covered || covered ? [option(MAY_BE_ANSWERED, { covered: "1" })] : []),
    ...named(signal, data?.signals).map((signal) => option(signalName(signal), { signal })),
    ...named(tag, data?.tags).map((tag) => option(`#${tag}`, { tag })),
  ];
  return (
    <section class="side" aria-label="Questions to review">
      <div class="filters">
        <Field id="search" label="Search" value={filter.text} onChange={(text) => narrow({ text })} />
        <Field
          label="Show"
          choices={choices}
          value={JSON.stringify({ signal, tag, covered })}
          onChange={(only) => narrow(JSON.parse(only))}
        />
        <p class="muted">{data && summaryOf(data)}</p>
        <Problem text={error} />
      </div>
      <ul class="turns">
        {groups.map((group) => (
          <li key={group.first.turn_id}>
            <button
              type="button"
              ref={group === current ? currentButton : undefined}
              aria-current={group === current}
              onClick={() => {
                if (group !== current || !queue.stage.group) queue.choose(group);
                onChoose();
              }}
            >
              <Line group={group} />
            </button>
          </li>
        ))}
      </ul>
      <Pager
        offset={offsetOf(filter.page)}
        total={data?.groupCount ?? 0}
        onChange={(page) => narrow({ page })}
      />
    </section>
  );
}

function summaryOf({ total, pending, listed, groupCount }: GroupPage): string {
  const [matching, all] = [total.toLocaleString("en"), pending.toLocaleString("en")];
  const turns = total === pending ? `${all} to review` : `${matching} of ${all} match`;
  if (listed < total) return `${turns}; the top ${listed.toLocaleString("en")} are listed`;
  return groupCount < total ? `${turns}, in ${counted(groupCount, "group")}` : turns;
}

function Line({ group }: { group: GroupLine }): JSX.Element {
  const { first, ids, takenBy } = group;
  return (
    <>
      <strong class="clipped" dir="auto">
        {first.question}
      </strong>
      <AnswerLine text={first.follows.length > 0 ? `After: ${first.follows.at(-1)}` : first.agent_response} />
      <span class="row">
        {group.isDespiteMemory ? (
          <span class="chip signal">Thumbs-down despite a correction</span>
        ) : (
          <Signals signals={first.signals} />
        )}
        {ids.length > 1 ? (
          <span class="chip accent">{ids.length} questions</span>
        ) : (
          first.count > 1 && <span class="chip accent">Asked {first.count} times</span>
        )}
        {group.isCovered && <span class="chip good">{MAY_BE_ANSWERED}</span>}
        {ids.some(hasDraft) && <span class="chip">Your draft</span>}
        {takenBy ? <span class="chip">{takenBy} has it open</span> : <Labels tags={first.tags} />}
      </span>
    </>
  );
}
