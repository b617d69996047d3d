import { readFileSync } from "node:fs";
import { range } from "./harness.js";

// Words drawn from real prose, so that common words are as common as they are in questions.
const prose = readFileSync(
  new URL("../../node_modules/typescript/lib/lib.dom.d.ts", import.meta.url),
  "utf8",
);
const WORDS = prose
  .match(/^ +\* [A-Z].*/gm)
  .join(" ")
  .match(/\b[a-z]+\b/g);

let seed = 1;
export function sentence(length) {
  const next = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return WORDS[seed % WORDS.length];
  };
  return range(length).map(next).join(" ");
}
