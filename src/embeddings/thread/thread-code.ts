// The thread starts from a text rather than a file, which a user's bundler would leave behind.
// This module makes that text when run from source. The build puts the finished text in its place.
import { fileURLToPath } from "node:url";
import { type BuildOptions, buildSync } from "esbuild";

export const THREAD_BUILD = {
  entryPoints: [fileURLToPath(new URL("main.ts", import.meta.url))],
  bundle: true,
  platform: "node",
  target: "node20",
  minify: true,
  write: false,
} satisfies BuildOptions;

export const THREAD_CODE: string = buildSync(THREAD_BUILD).outputFiles[0]?.text ?? "";
