// node bench/ablate-search.js FOLDER [PATTERN]
// Switches off each rule and constant of search in turn, and shows what that does to the data and to the tests.
// For the tests it changes the source for a moment, so run it in a checkout that has nothing uncommitted.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { loopFromSource, SOURCE } from "./support/from-source.js";
import { cachedModel, patientLoop } from "./support/models.js";
import { harderTrials, meansBy, plainTrials, runTrials } from "./support/trials.js";

/** By file: a constant with the value at which it has no effect, or a function with what it then returns. */
const SWITCHES = {
  "words/acknowledgements": "isAcknowledgement() false",
  "words/boilerplate": `leadOf() undefined; withoutSharedTag() undefined; withoutSharedSentences() undefined;
    withoutSharedEnding() undefined; MIN_BOILERPLATE 0; MIN_UNMARKED 0; MIN_TAIL 0;
    MIN_OWN_TEXT 0; OWN_SUBJECT 0; SOME_SUBJECT 0`,
  "words/code-rules": "CODE_WEIGHT 1e-9; isAboutAnotherCode() false",
  "words/codes": `plainNumbersOf() []; isSameKind() true; QUANTITY /$^/; YEAR_OR_ROUND /$^/; AFTER_CURRENCY /$^x/;
    BEFORE_UNIT /$^x/; AFTER_LABEL /$^x/; NAMED_ERROR /$^/; JOINED_WORD /$^/g; CHAT_IDS /$^/g`,
  "words/common-words": "FUNCTION_WEIGHT 1; EVERYDAY_WEIGHT 1; OTHER_WEIGHT 1",
  "words/entry": "VARYING_CODES 99",
  "words/match": `FACT_WEIGHT 0; BY_GRAMMAR 1; MIN_CONTEXT 0; MIN_COVERAGE 0; MIN_PART_COSINE 0; MIN_QUOTED_LETTERS 0;
    MIN_OWN_COSINE 0; scoreInPassages() 0`,
  "words/messages":
    "GREETING /$^/; SIGNATURE /$^/; OUTER_MENTIONS /$^/g; MAX_THREAD_LINES 99; MAX_FOLLOW_UP 1e9",
  "words/parts": "scoreSecondQuestion() undefined; scoreFollowUp() undefined",
  "words/query": "MIN_SUBSTANCE 0; STANDS_ALONE 0",
  "words/term-index": "BASE_RARITY 0.01",
  "words/terms": "GRAMMAR_WEIGHT 1",
  "words/twins": "sidesWith() false; MAX_DIFFERENT 0",
  "words/word-index": "MAX_GREETING 1e9",
  marks: "TIMES_CLOSER 99; SECOND_SHARE 0; VERY_CLOSE 9",
  choose: "MIN_SHARE 0; MIN_SHARE_OF_TAUGHT 0.72; FULL_SCORE 1; PART_SHARE 0",
  "meaning/parts": "MAX_PARTS 0; FULL_PARTS 99; BACKGROUND 1; LONG_MESSAGE 0; POINTS_BACK /$^/",
  "meaning/languages": "MIN_TRANSLATED -1",
  likeness: "WORDS_SHARE 0",
  weigh: "CLOSEST_SHARE 0; TIE 0",
};
const BY_MEANING = /^(meaning|likeness|weigh)/;

const [folder, pattern = ""] = process.argv.slice(2);
if (!folder) throw new Error("Name the folder of labelled questions. See docs/performance.md.");

function switchOff(text, name, value) {
  const changed = name.endsWith("()")
    ? text.replace(new RegExp(`(function ${name.slice(0, -2)}\\b[^]*?\\{\\n)`), `$1return ${value};\n`)
    : text.replace(new RegExp(`(const ${name} =)[^]*?;\\n`), (_, start) => `${start} ${value};\n`);
  if (changed === text) throw new Error(`There is no ${name} to switch off.`);
  return changed;
}

const embeddings = cachedModel();
async function measure(isByMeaning, change) {
  const Loop = await loopFromSource(change);
  const trials = [...plainTrials(folder), ...(isByMeaning ? harderTrials(folder) : [])];
  return meansBy(await runTrials(trials, () => patientLoop(Loop, isByMeaning ? { embeddings } : {})));
}

/** Runs the tests of search with this text in the place of a source file. */
function passesTests(path, text, isByMeaning) {
  const file = `${SOURCE}/${path}`;
  const original = readFileSync(file, "utf8");
  const kinds = isByMeaning ? ["meaning"] : ["wording", "precision", "learning"];
  const tests = kinds.map((kind) => `test/local/search-${kind}.test.ts`);
  writeFileSync(file, text);
  try {
    return spawnSync("npx", ["vitest", "run", "--bail=1", "--maxWorkers=1", ...tests]).status === 0;
  } finally {
    writeFileSync(file, original);
  }
}

/** Changes of under half a point, or a hundredth of a wrong fact, are noise. */
const changesIn = (scores, usual) =>
  Object.entries(scores).flatMap(([group, score]) =>
    Object.entries(score)
      .map(([key, value]) => [key, value - usual[group][key]])
      .filter(([key, change]) => key !== "found" && Math.abs(change) >= (key === "wrong" ? 0.01 : 0.5))
      .map(([key, change]) => `${group}: ${key} ${change > 0 ? "+" : ""}${Number(change.toFixed(2))}`),
  );

const usual = new Map();
for (const [file, switches] of Object.entries(SWITCHES)) {
  for (const [name, value] of switches.split(/;\s+/).map((one) => one.split(" "))) {
    if (!new RegExp(pattern).test(`${file} ${name}`)) continue;
    const [path, isByMeaning] = [`local/search/${file}.ts`, BY_MEANING.test(file)];
    if (!usual.has(isByMeaning)) usual.set(isByMeaning, await measure(isByMeaning, (_, text) => text));
    let changed;
    const scores = await measure(isByMeaning, (one, text) => {
      if (one === path) changed = switchOff(text, name, value);
      return one === path ? changed : text;
    });
    const changes = changesIn(scores, usual.get(isByMeaning));
    console.log(
      `${file} ${name}: ${changes.join(", ") || (passesTests(path, changed, isByMeaning) ? "NO EFFECT" : "a test fails")}`,
    );
  }
}
process.exit();
