import { createHash } from "node:crypto";
import { accessSync, constants, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod/v4";
import { countSchema, textSchema } from "../../protocol/schemas.js";
import { AgentLoopError, messageOf } from "../../support/agent-loop-error.js";
import { parseOptions } from "../../support/parse.js";
import type { Spool } from "../delivery/spool.js";
import { SpoolFolder } from "./spool-folder.js";

export interface FileSpoolOptions {
  /** The most to keep for one key and URL. Beyond it, turns wait in memory only. Default: 64 MiB. */
  maxBytes?: number;
}

const schema = z.strictObject({ directory: textSchema(), maxBytes: countSchema().default(64 * 1024 * 1024) });

/**
 * Keeps unsent turns in `directory`, so that they outlive the process.
 *
 * @example
 * const loop = new AgentLoop({ spool: fileSpool("agentloop-spool") });
 */
export function fileSpool(directory: string, options?: FileSpoolOptions): Spool {
  const settings = parseOptions("fileSpool", schema, { ...options, directory });
  const root = resolve(settings.directory);
  try {
    mkdirSync(root, { recursive: true, mode: 0o700 });
    accessSync(root, constants.W_OK);
  } catch (cause) {
    // A full disk is no mistake in set-up, and is reported with the first turn.
    if (!["ENOSPC", "EDQUOT"].includes((cause as NodeJS.ErrnoException).code ?? "")) {
      const message = `fileSpool: pass a directory that this process can write to. ${messageOf(cause)}`;
      throw new AgentLoopError(message, { code: "invalid_setup", cause });
    }
  }
  return {
    open({ apiKey, baseUrl }, report) {
      // A folder for each account keeps turns from going out under another key, without storing the key.
      const account = createHash("sha256").update(`${baseUrl}\n${apiKey}`).digest("hex").slice(0, 32);
      return new SpoolFolder(join(root, account), settings.maxBytes, report);
    },
  };
}
