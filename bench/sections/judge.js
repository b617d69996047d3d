// The rule that judges without a key, on model-labelled pairs.
import { readFileSync } from "node:fs";
import { checkCorrections } from "../../dist/check.js";
import { injectMemories } from "../../dist/index.js";
import { round } from "../support/harness.js";

const loop = { search: async () => [], logTurn: async () => ({}) };

/** Only the last says what to expect of other answers: the rule was written or mended with the others in view. */
const SETS = ["1-before-rule", "2-before-mend", "3-unseen"];

export default async function judge() {
  const judged = {};
  for (const name of SETS) judged[name] = await judgePairs(name);
  judged.all = Object.values(judged).flat();
  console.table(Object.fromEntries(Object.entries(judged).map(([name, pairs]) => [name, summarise(pairs)])));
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
