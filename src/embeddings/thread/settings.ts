import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Tokenizer } from "@huggingface/tokenizers";
import { SETTINGS, TOKENIZER } from "../files/names.js";
import type { Setup, TextKind } from "./messages.js";

/** Time and memory grow with the square of a text's length. */
const MAX_TOKENS = 512;
/** Far more than a token spans on average. It spares the tokenizer a text of megabytes. */
const CHARACTERS_PER_TOKEN = 32;

interface Settings {
  pooling: "mean" | "cls";
  tokenize(kind: TextKind, text: string): number[];
}

/** How the model wants its texts. An option wins over the model's own files. */
export function readSettings(setup: Setup): Settings {
  const read = <Content>(name: string): Partial<Content> => {
    const path = join(setup.folder, name);
    try {
      return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
    } catch {
      throw new Error(`Its ${name} is not JSON.`);
    }
  };
  const config = read<{ model_max_length: number }>(SETTINGS.tokenizer);
  const tokenizer = new Tokenizer(read<object>(TOKENIZER), config);
  const ownLimit =
    read<{ max_seq_length: number }>(SETTINGS.length).max_seq_length ?? config.model_max_length;
  const maxTokens = setup.maxTokens ?? Math.min(ownLimit ?? MAX_TOKENS, MAX_TOKENS);
  const { prompts } = read<{ prompts: Record<string, string> }>(SETTINGS.prompts);
  const prefixes = {
    query: setup.queryPrefix ?? prompts?.query ?? "",
    document: setup.documentPrefix ?? (prompts?.document || prompts?.passage || ""),
  };
  const closing = tokenizer.encode("").ids.at(-1) as number;

  return {
    pooling: setup.pooling ?? poolingOf(read(SETTINGS.pooling)),
    tokenize(kind, text) {
      const { ids } = tokenizer.encode(prefixes[kind] + text.slice(0, maxTokens * CHARACTERS_PER_TOKEN));
      if (ids.length <= maxTokens) return ids;
      // The model has never seen a text without its closing token.
      return ids.at(-1) === closing ? [...ids.slice(0, maxTokens - 1), closing] : ids.slice(0, maxTokens);
    },
  };
}

function poolingOf(config: Record<string, unknown>): Settings["pooling"] {
  const flags = Object.keys(config).filter((key) => key.startsWith("pooling_mode_") && config[key] === true);
  const mode = String(config.pooling_mode ?? flags.join("+").replaceAll("pooling_mode_", ""));
  if (["", "mean", "mean_tokens"].includes(mode)) return "mean";
  if (["cls", "cls_token"].includes(mode)) return "cls";
  throw new Error(`It pools by ${mode}, and only mean and cls are supported.`);
}
