import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Plugin } from "esbuild";

const PACKAGE_FOLDER = /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;

/** Keeps `file` filled with the licence of each package whose code is in a build that uses this plugin. */
export function licenceNotices(file: string): Plugin {
  const folders = new Set<string>();
  return {
    name: "licence-notices",
    setup(build) {
      build.onEnd(({ metafile }) => {
        const sources = Object.values(metafile?.outputs ?? {}).flatMap(({ inputs }) => Object.keys(inputs));
        for (const source of sources) {
          const folder = PACKAGE_FOLDER.exec(source)?.[1];
          if (folder) folders.add(folder);
        }
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, [...folders].map(noticeOf).sort().join("\n\n"));
      });
    },
  };
}

function noticeOf(folder: string): string {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = readdirSync(folder)
    .filter((entry) => LICENCE_FILE.test(entry))
    .map((entry) => readFileSync(join(folder, entry), "utf8").trim());
  if (texts.length === 0 && !license) throw new Error(`${name} is bundled, but states no licence.`);
  const declared = `Licence: ${license}. Author: ${author?.name ?? author ?? "not given"}. It ships no licence text.`;
  return `== ${name} ${version}\n\n${texts.join("\n\n") || declared}\n`;
}
