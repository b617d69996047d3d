// The rule that judges without a key, on model-labelled pairs. Half were written after the rule was fixed.
import { readFileSync } from "node:fs";
import { checkCorrections } from "../../dist/check.js";
import { injectMemories } from "../../dist/index.js";
import { round } from "../support/harness.js";

const loop = { search: async () => [], logTurn: async () => ({}) };

export default async function judge() {
  const [before, after] = [await judgePairs("before-rule"), await judgePairs("after-rule")];
  console.table({
    "written before the rule": summarise(before),
    "written after it": summarise(after),
    both: summarise([...before, ...after]),
  });
}

async function judgePairs(name) {
  const lines = readFileSync(new URL(`../../test/check/pairs/${name}.jsonl`, import.meta.url), "utf8");
  const judged = [];
  for (const line of lines.trim().split("\n")) {
    const { question, fact, old, agree, disagree } = JSON.parse(line);
    for (const answer of [...agree, ...disagree]) {
      const { results } = await checkCorrections({
        corrections: [{ question, fact, agent_response: old }],
        run: (_, config) => injectMemories({ question }, { loop }, config).then(() => answer),
      });
      judged.push({ agrees: agree.includes(answer), outcome: results[0].outcome });
    }
  }
  return judged;
}

function summarise(pairs) {
  const right = pairs.filter(({ agrees }) => agrees);
  const wrong = pairs.filter(({ agrees }) => !agrees);
  const share = (among, wanted) => {
    const count = among.filter(({ outcome }) => outcome === wanted).length;
    return `${count} of ${among.length} (${round((100 * count) / among.length)}%)`;
  };
  return {
    "wrongly held": share(wrong, "held"),
    "wrongly failed": share(right, "not_found"),
    unsure: share(pairs, "unsure"),
    "unsure, of right answers": share(right, "unsure"),
  };
}
