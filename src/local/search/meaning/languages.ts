// A model gives texts in a language that it never learnt much the same vector, whatever they say.
import { lazy } from "../../../support/lazy.js";
import { chunksOf } from "../../../support/slices.js";
import { splitWords } from "../../../support/text/words.js";
import { ENGLISH_WORDS } from "../words/common-words.js";
import type { Centre } from "./centre.js";
import { ORIGINALS, TRANSLATIONS } from "./sentences.js";
import type { StoredVectors } from "./stored-vectors.js";
import { dot, sumOf, toUnitVector } from "./vectors.js";

/** A model reads a language if a translation is this close to its original, or unrelated sentences stay apart. */
const MIN_TRANSLATED = 0.4;
const MAX_UNRELATED = 0.2;
/** Many languages share the Latin script, so there a text's own vector tells whether it is in an unread one. */
const MAX_FOREIGN = 0.35;
/** Foreign names mislead the vector, so this many common English words overrule it. */
const SURELY_ENGLISH = 2;
/** A text is in another script than Latin when that has this share of its words. */
const MIN_SCRIPT_SHARE = 0.25;

const SAMPLE = 400;

const LETTER = /\p{L}/u;
const scripts = lazy(() => Object.keys(TRANSLATIONS).map((name) => new RegExp(`^\\p{sc=${name}}`, "u")));

/** Undefined for a sentence that the model has no vector for. */
type Embed = (sentences: string[]) => Promise<Array<Float32Array | undefined>>;

/** Tells which texts a model can read. It is tried on a script when the first text in that script comes. */
export class Languages {
  readonly #centre: Centre;
  readonly #stored: StoredVectors;
  readonly #embed: Embed;
  /** By script: where the model puts its unread languages, if there are any. */
  readonly #unread = new Map<number, Promise<Float32Array | undefined>>();

  constructor(centre: Centre, stored: StoredVectors, embed: Embed) {
    this.#stored = stored;
    this.#centre = centre;
    this.#embed = embed;
  }

  /** `vector` is the text's own, centred. */
  async reads(text: string, vector: Float32Array): Promise<boolean> {
    const words = splitWords(text.slice(0, SAMPLE).toLowerCase()).filter((word) => LETTER.test(word));
    if (words.length === 0) return false;
    const script = scriptOf(words);
    const english = words.reduce((sum, word) => sum + (ENGLISH_WORDS.get(word) ?? 0), 0);
    if (script === 0 && english >= SURELY_ENGLISH) return true;
    if (!this.#unread.has(script)) {
      const tried = this.#stored.measured(Object.keys(TRANSLATIONS)[script] as string, () =>
        this.#try(script),
      );
      this.#unread.set(script, tried);
      tried.catch(() => this.#unread.delete(script));
    }
    const unread = await this.#unread.get(script);
    return !unread || (script === 0 && dot(unread, vector) < MAX_FOREIGN);
  }

  async #try(script: number): Promise<Float32Array | undefined> {
    const centre = this.#centre;
    const pairs = Object.values(TRANSLATIONS)[script] ?? [];
    const [originals = [], ...translations] = chunksOf(await this.#embed([...ORIGINALS, ...pairs.flat()]), 2);
    const unread = translations.flatMap(([first, second]) => {
      if (!first || !second) return [];
      const pair = [centre.remove(first), centre.remove(second)];
      const [one = 0, other = 0] = pair.map((vector, place) => {
        const original = originals[place];
        return original && dot(vector, centre.remove(original));
      });
      const unrelated = (dot(first, second) - centre.usualCosine) / (1 - centre.usualCosine);
      return (one + other) / 2 < MIN_TRANSLATED && unrelated > MAX_UNRELATED ? pair : [];
    });
    // Two sentences can mislead, so most of a script's languages must agree. Each has given two vectors.
    return unread.length > pairs.length ? toUnitVector(sumOf(unread)) : undefined;
  }
}

/** Its place among the translations, where Latin is the first. Hiragana comes before Han, which Japanese has too. */
function scriptOf(words: string[]): number {
  const others = words.filter((word) => word > "\u036f" && !scripts()[0]?.test(word));
  if (others.length < words.length * MIN_SCRIPT_SHARE) return 0;
  const listed = scripts().findIndex((script) => others.some((word) => script.test(word)));
  return listed === -1 ? scripts().length - 1 : listed;
}
