// Packs the package once for all the test files, into a folder that their projects go into as well.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "./project.js";

export default async function pack({ provide }) {
  const root = mkdtempSync(join(tmpdir(), "agentloop-install-"));
  const flags = ["--json", "--foreground-scripts=false", "--pack-destination", root];
  const [packed] = JSON.parse((await run(".", "npm", ["pack", ...flags])).stdout);
  provide("package", { root, packed, tarball: join(root, packed.filename) });
  return () => rmSync(root, { recursive: true, force: true });
}
