import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { ShownMemory } from "../../review/types.js";
import { api, withQuery } from "../api.js";
import { Field } from "../forms.js";
import { useLoaded } from "../hooks.js";
import { counted, offsetOf, PAGE_SIZE, Pager, Problem, pageAt } from "../parts.js";
import { usePlace } from "../place.js";
import type { Changes } from "../use-changes.js";
import { MemoryCard } from "./memory-card.js";
import { NewMemory } from "./new-memory.js";
import { Trial } from "./trial.js";

const PAIRS = "pairs";
const SORTS = { newest: "Newest", oldest: "Oldest", uses: "Most used", complaints: "Most thumbs-downs" };
const SHOWN: Array<[string, string]> = [
  ["", "All corrections"],
  [PAIRS, "Pairs that may disagree"],
  ["ignored,not_found,error", "Failed the last check"],
  ["unsure", "Unclear in the last check"],
];

interface Listing {
  memories?: ShownMemory[];
  pairs?: ShownMemory[][];
  total: number;
  privateMemories: boolean;
}

export function MemoriesView({ changes }: { changes: Changes }): JSX.Element {
  const [place, go] = usePlace({ memory_text: "", sort: "newest", show: "", memory_page: "1" });
  const { memory_text: text, sort, show } = place;
  const narrow = (change: Partial<typeof place>): void => go({ memory_page: "1", ...change });
  const offset = offsetOf(place.memory_page);
  const { data, error } = useLoaded(() => {
    const query = { offset, limit: PAGE_SIZE, text, sort, ...(show && { outcomes: show }) };
    return api<Listing>("GET", withQuery(`review/memories${show === PAIRS ? "/look-alikes" : ""}`, query));
  }, [place, changes.version]);
  useLayoutEffect(() => {
    if (data && offset > 0 && data.total <= offset) go({ memory_page: pageAt(Math.max(0, data.total - 1)) });
  }, [data]);

  const shared = { changes, privateMemories: data?.privateMemories ?? false };
  const card = (memory: ShownMemory): JSX.Element => (
    <MemoryCard key={memory.id} memory={memory} {...shared} />
  );
  return (
    <main class="split memories">
      <Trial version={changes.version} />
      <section class="pane" aria-label="Corrections">
        <div class="row fields">
          {show !== PAIRS && (
            <>
              <Field
                id="search"
                label="Search corrections"
                value={text}
                onChange={(memory_text) => narrow({ memory_text })}
              />
              <Field
                label="Sort"
                choices={Object.entries(SORTS)}
                value={sort}
                onChange={(sort) => narrow({ sort })}
              />
            </>
          )}
          <Field label="Show" choices={SHOWN} value={show} onChange={(show) => narrow({ show })} />
        </div>
        <Problem text={error} />
        <NewMemory {...shared} />
        <p class="muted">{data && summaryOf(data, Boolean(text || show))}</p>
        <ul>
          {data?.memories?.map(card)}
          {data?.pairs?.map((pair) => (
            <li
              key={pair
                .map(({ id }) => id)
                .sort()
                .join()}
            >
              <ul class="pair">{pair.map(card)}</ul>
            </li>
          ))}
        </ul>
        <Pager offset={offset} total={data?.total ?? 0} onChange={(memory_page) => go({ memory_page })} />
      </section>
    </main>
  );
}

function summaryOf({ pairs, total }: Listing, isNarrowed: boolean): string {
  if (pairs)
    return `${counted(total, "pair")} with similar questions and different answers. Both may be right.`;
  if (total > 0 || isNarrowed) return `${total.toLocaleString("en")} found`;
  return "No corrections yet. Correct an answer under “To review”, or add one here.";
}
