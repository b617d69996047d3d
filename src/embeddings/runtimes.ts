import { createRequire } from "node:module";
import { join } from "node:path";
import { modelError } from "./errors.js";

/** The faster comes first. */
const RUNTIMES = ["onnxruntime-node", "onnxruntime-web"];

/** The entry file of each installed runtime. Only the thread loads one, so bundlers never meet it. */
export function findRuntimes(): string[] {
  const found = RUNTIMES.flatMap((name) => resolvePackage(name) ?? []);
  if (found.length > 0) return found;
  throw modelError(
    "a runtime is needed. Install it with: npm install onnxruntime-web, or the faster one with: " +
      "ONNXRUNTIME_NODE_INSTALL=skip npm install onnxruntime-node",
  );
}

/** In a bundle this module's own place may be unknown, so the working folder is tried too. */
function resolvePackage(name: string): string | undefined {
  for (const from of [import.meta.url, join(process.cwd(), "index.js")]) {
    try {
      return createRequire(from).resolve(name);
    } catch {}
  }
  return undefined;
}
