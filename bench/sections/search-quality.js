import { LocalAgentLoop } from "../../dist/local.js";
import { olderLoop } from "../support/compare.js";
import { NEEDS_DATA } from "../support/data-sets.js";
import { cachedModel, patientLoop } from "../support/models.js";
import { harderTrials, meansBy, plainTrials, runTrials } from "../support/trials.js";

/** By words, and with the default model or the one given as `--model`. */
export default async function searchQuality({ data, against, model }) {
  if (!data) return console.log(NEEDS_DATA);
  const Loop = (await olderLoop(against)) || LocalAgentLoop;
  const embeddings = cachedModel(model);
  const trials = [...plainTrials(data), ...harderTrials(data)];
  for (const options of [{}, { embeddings }]) {
    const rows = await runTrials(trials, () => patientLoop(Loop, options));
    console.log(`${options.embeddings?.model ?? "By words"}${against ? `, in ${against}` : ""}`);
    const plain = rows.filter(({ group }) => /review|languages/.test(group));
    console.table({ ...meansBy(plain, ({ name, group }) => `${name}, ${group}`), ...meansBy(rows) });
  }
}
