import { lettersOf } from "../../../support/text/fold-for-search.js";
import type { StoredMemory } from "../../store/records.js";
import { leadOf } from "./boilerplate.js";
import { codesOf } from "./codes.js";
import { bodyOf, contextOf } from "./messages.js";

/** One way in which a memory's question was put. */
export interface Wording {
  /** Without greeting and signature. A follow-up stands after its earlier questions. */
  text: string;
  /** The earlier questions of a follow-up. */
  context?: string;
  /** It is only the start of a longer wording. */
  isLead?: true;
}

/** A memory as search reads it. */
export interface Entry {
  memory: StoredMemory;
  /** Its own question comes first. */
  wordings: Wording[];
  /** The codes that it is found by. */
  codes: string[];
  /** The codes that it is about, so that a question about another is not for it. */
  ownCodes: string[];
  /** Its key terms, and the terms of its fact and each wording, as `pack` writes them. */
  packed: Int32Array;
}

const NO_CODES: string[] = [];
/** Once it was asked with this many other codes, its own is an example, as an order's number is. */
const VARYING_CODES = 2;

export function wordingsOf({ question, follows = [], applies_to, wordings = [] }: StoredMemory): Wording[] {
  const context = follows.map(bodyOf).join("\n");
  const own: Wording = context
    ? { text: `${context}\n${bodyOf(question)}`, context }
    : { text: bodyOf(question) };
  const all = [own];
  if (applies_to && lettersOf(applies_to) !== lettersOf(question)) all.push({ text: applies_to });
  for (const text of wordings.map(bodyOf)) {
    const context = contextOf(text);
    all.push(context ? { text, context } : { text });
  }
  const leads = all.flatMap(({ text, context }) => (context ? [] : (leadOf(text) ?? [])));
  return [...all, ...leads.map((text): Wording => ({ text, isLead: true }))];
}

export function codesOfMemory(memory: StoredMemory, wordings: Wording[]): Pick<Entry, "codes" | "ownCodes"> {
  const [own = [], ...others] = wordings.map(({ text }) => {
    const codes = codesOf(text);
    // What follows a long way after the question may be a signature's postcode.
    return codes.length > 0 ? codesOf(leadOf(text) ?? text) : codes;
  });
  const about = [...new Set([...own, ...codesOf(memory.applies_to ?? "")])];
  const asked = [...new Set([...about, ...others.flat()])];
  const codes = asked.length > 0 ? asked : codesOf(memory.fact);
  const isExample = asked.length - about.length >= VARYING_CODES;
  return {
    codes: codes.length > 0 ? codes : NO_CODES,
    ownCodes: about.length > 0 && !isExample ? about : NO_CODES,
  };
}
