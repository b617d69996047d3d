import { build, type Plugin } from "esbuild";
import { THREAD_BUILD } from "../src/embeddings/thread/thread-code.js";

/** Puts the finished code of the model's thread in the place of the module that makes it. */
export function inlineThread(plugins: Plugin[]): Plugin {
  return {
    name: "inline-thread",
    setup({ onLoad }) {
      onLoad({ filter: /thread-code\.ts$/ }, async () => {
        const { outputFiles } = await build({ ...THREAD_BUILD, metafile: true, plugins });
        return { contents: `export const THREAD_CODE = ${JSON.stringify(outputFiles[0]?.text)};` };
      });
    },
  };
}
