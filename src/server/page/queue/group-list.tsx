import type { JSX } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { GroupLine, GroupPage } from "../../review-types.js";
import { Field } from "../forms.js";
import { counted, Labels, offsetOf, Pager, Problem } from "../parts.js";
import { previewOf, Signals } from "./answers.js";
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

  const choice = (label: string, key: "signal" | "tag", names: string[] = []): JSX.Element => (
    <Field
      label={label}
      placeholder="Any"
      choices={[...new Set(["", ...names, filter[key]])]}
      value={filter[key]}
      onChange={(value) => narrow({ [key]: value })}
    />
  );
  return (
    <section class="side" aria-label="Queue">
      <div class="filters">
        <Field id="search" label="Search turns" value={filter.text} onChange={(text) => narrow({ text })} />
        {choice("Signal", "signal", data?.signals)}
        {choice("Tag", "tag", data?.tags)}
        <p class="muted">{data && summaryOf(data)}</p>
        {Boolean(data?.covered || filter.covered) && (
          <label class="tick muted">
            <input
              type="checkbox"
              checked={Boolean(filter.covered)}
              onChange={() => narrow({ covered: filter.covered ? "" : "1" })}
            />
            Only turns that find a newer memory ({data?.covered.toLocaleString("en")})
          </label>
        )}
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
  const answer = useMemo(() => previewOf(first.agent_response), [first.agent_response]);
  return (
    <>
      <strong class="clipped" dir="auto">
        {first.question}
      </strong>
      <span class="clipped muted" dir="auto">
        {first.follows.length > 0 ? `After: ${first.follows.at(-1)}` : answer}
      </span>
      <span class="row">
        {group.isDespiteMemory ? (
          <span class="chip signal">complaint despite a memory</span>
        ) : (
          <Signals signals={first.signals} />
        )}
        {ids.length > 1 ? (
          <span class="chip accent">{ids.length} turns</span>
        ) : (
          first.count > 1 && <span class="chip accent">asked {first.count} times</span>
        )}
        {group.isCovered && <span class="chip good">newer memory</span>}
        {takenBy ? <span class="chip">{takenBy} has it open</span> : <Labels tags={first.tags} />}
      </span>
    </>
  );
}
