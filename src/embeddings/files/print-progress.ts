import type { Progress } from "../options.js";

/** Prints each quarter of the model's one large file, as whole lines that suit a log too. */
export function printProgress(model: string): (progress: Progress) => void {
  let printed: number | undefined;
  return ({ file, loaded, total }) => {
    const percent = total ? 25 * Math.floor((4 * loaded) / total) : 0;
    if (!file.endsWith(".onnx") || percent === printed) return;
    printed = percent;
    const extent = total ? `: ${percent}% of ${Math.ceil(total / 1e6)} MB` : "";
    process.stderr.write(`[agentloop] Downloading ${model}${extent}\n`);
  };
}
