import type { JSX } from "preact";
import type { Overview, Traffic } from "../review/types.js";
import { api } from "./api.js";
import { useLoaded } from "./hooks.js";
import { counted, Problem } from "./parts.js";
import type { Changes } from "./use-changes.js";

interface Series {
  name: string;
  tone: "plain" | "accent" | "signal";
  of(traffic: Traffic): number;
  unit?: string;
}

const TURNS: Series = { name: "Answers", tone: "plain", of: ({ turns }) => turns };
const SHARE: Series = {
  name: "Given with a correction",
  tone: "accent",
  unit: "%",
  of: ({ turns, with_memory }) => Math.round((100 * with_memory) / (turns || 1)),
};
const WITH: Series = {
  name: "Thumbs-downs with a correction",
  tone: "signal",
  of: (day) => day.complaints_with_memory,
};
const WITHOUT: Series = {
  name: "Thumbs-downs without one",
  tone: "plain",
  of: (day) => day.complaints - day.complaints_with_memory,
};

export function OverviewView({ changes }: { changes: Changes }): JSX.Element {
  const { data, error } = useLoaded(() => api<Overview>("GET", "review/overview"), [changes.version]);
  return (
    <main class="pane" aria-label="Overview">
      <Problem text={error} />
      {data && <Charts {...data} />}
    </main>
  );
}

function Charts({ days, memories, pending }: Overview): JSX.Element {
  const sum = (figure: Exclude<keyof Traffic, "day">): number =>
    days.reduce((all, day) => all + day[figure], 0);
  const total: Traffic = {
    day: "",
    turns: sum("turns"),
    with_memory: sum("with_memory"),
    complaints: sum("complaints"),
    complaints_with_memory: sum("complaints_with_memory"),
  };
  const columns = [TURNS, SHARE, WITH, WITHOUT];
  return (
    <>
      <h2>The last {days.length} days</h2>
      <p>
        {counted(memories, "correction")}, and {counted(pending, "question")} to review. {verdictOf(total)}
      </p>
      {[[TURNS], [SHARE], [WITH, WITHOUT]].map((series) => (
        <Chart key={series[0]?.name} days={days} total={total} series={series} />
      ))}
      <details>
        <summary>As a table, by day in UTC</summary>
        <table>
          <thead>
            <tr>
              <th>Day</th>
              {columns.map(({ name }) => (
                <th key={name}>{name}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {days.toReversed().map((day) => (
              <tr key={day.day}>
                <td>{day.day}</td>
                {columns.map((series) => (
                  <td key={series.name}>{figureOf(series, day)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </details>
    </>
  );
}

/** A rate of nothing would read as success, so a missing figure is named as missing. */
function verdictOf(total: Traffic): string {
  const { turns, with_memory, complaints } = total;
  if (turns === 0) return "No answers have arrived in this time.";
  if (with_memory === 0)
    return "No answer has been given with a correction yet, so it is too early to say whether they help.";
  if (complaints === 0)
    return "No thumbs-down has arrived, with a correction or without, so there is nothing to compare.";
  const rate = (series: Series, all: number): string =>
    `${figureOf(series, total)} of ${counted(all, "answer")} (${((100 * series.of(total)) / all).toFixed(1)}%)`;
  const without = turns > with_memory ? `, and ${rate(WITHOUT, turns - with_memory)} without one` : "";
  return `A thumbs-down went to ${rate(WITH, with_memory)} given with a correction${without}.`;
}

const figureOf = ({ of, unit = "" }: Series, day: Traffic): string => of(day).toLocaleString("en") + unit;

/** A bar for each day, with the series stacked from the bottom. */
function Chart({ days, total, series }: { days: Traffic[]; total: Traffic; series: Series[] }): JSX.Element {
  const heightOf = (day: Traffic, count = series.length): number =>
    series.slice(0, count).reduce((sum, { of }) => sum + of(day), 0);
  const unit = series[0]?.unit ?? "";
  const top = unit ? 100 : Math.max(1, ...days.map((day) => heightOf(day)));
  return (
    <figure class="card chart">
      <figcaption class="row choices">
        {series.map((one) => (
          <span key={one.name} class={`legend ${one.tone}`}>
            {one.name}: <b>{figureOf(one, total)}</b>
          </span>
        ))}
      </figcaption>
      <span class="muted scale">{top.toLocaleString("en") + unit}</span>
      <svg viewBox={`0 0 ${days.length} 100`} preserveAspectRatio="none" aria-hidden="true">
        {days.flatMap((day, x) =>
          series.map((one, level) => (
            <rect
              key={day.day + one.name}
              class={one.tone}
              x={x + 0.12}
              width={0.76}
              y={100 - (100 * heightOf(day, level + 1)) / top}
              height={(100 * one.of(day)) / top}
            >
              <title>{`${day.day}: ${figureOf(one, day)}`}</title>
            </rect>
          )),
        )}
      </svg>
      <div class="row muted axis">
        <span>{days[0]?.day}</span>
        <span>today</span>
      </div>
    </figure>
  );
}
