// The rule that judges without a key: on people's verdicts, and on model-labelled pairs of sentences.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checkCorrections } from "../../dist/check.js";
import { injectMemories } from "../../dist/index.js";
import { round } from "../support/harness.js";

const loop = { search: async () => [], logTurn: async () => ({}) };

const read = (file) =>
  readFileSync(file, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

/** Only the `unseen` rows say what to expect of other answers: the rule was written with the others in view. */
export default async function judge({ data }) {
  const sets = {};
  for (const file of data ? readdirSync(data).filter((name) => name.endsWith(".verdicts.jsonl")) : []) {
    const rows = read(join(data, file));
    const tuned = rows.filter((_, index) => index % 2 === 0);
    const questions = new Set(tuned.map(({ question }) => question));
    sets[`${file}, tuned`] = tuned;
    sets[`${file}, unseen`] = rows.filter(({ question }) => !questions.has(question));
  }
  for (const name of ["tuned", "unseen"])
    sets[`pairs, ${name}`] = read(new URL(`../../test/check/pairs/${name}.jsonl`, import.meta.url)).flatMap(
      ({ agree, disagree, ...group }) =>
        [...agree, ...disagree].map((answer) => ({ ...group, answer, agrees: agree.includes(answer) })),
    );
  const table = {};
  for (const [name, rows] of Object.entries(sets))
    table[name] = summarise(await Promise.all(rows.map(judged)));
  console.table(table);
}

async function judged({ question, fact, old, answer, agrees }) {
  const { results } = await checkCorrections({
    corrections: [{ question, fact, agent_response: old }],
    run: (_, config) => injectMemories({ question }, { loop }, config).then(() => answer),
  });
  return { agrees, outcome: results[0].outcome };
}

function summarise(pairs) {
  const right = pairs.filter(({ agrees }) => agrees);
  const wrong = pairs.filter(({ agrees }) => !agrees);
  const share = (among, wanted) => {
    const count = among.filter(({ outcome }) => outcome === wanted).length;
    return `${count} of ${among.length} (${round((100 * count) / among.length)}%)`;
  };
  return {
    unsure: share(pairs, "unsure"),
    "wrong, but held": share(wrong, "held"),
    "right, but failed": share(right, "not_found"),
    "right, but unsure": share(right, "unsure"),
  };
}
