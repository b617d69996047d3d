import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { modelError } from "../errors.js";
import { HubModel, type HubOptions } from "./hub-model.js";
import { ONNX_FILES, TOKENIZER } from "./names.js";

export interface ModelFiles {
  folder: string;
  /** The ONNX file, within the folder. */
  file: string;
}

export interface ModelSource {
  readonly isDownloading: boolean;
  /** Resolves once the files are whole and on disk. */
  open(): Promise<ModelFiles>;
}

const HUB_NAME = /^\w[\w.-]*\/\w[\w.-]*$/;

/** A folder that exists wins over a hub name that is spelled the same. */
export function locateModel(options: HubOptions): ModelSource {
  const { model } = options;
  const folder = resolve(model);
  if (!existsSync(folder)) {
    if (HUB_NAME.test(model)) return new HubModel(options);
    throw modelError(`\`model\` is neither a hub name (owner/name) nor a folder: there is no ${folder}.`);
  }
  const has = (name: string): boolean => existsSync(join(folder, name));
  const wanted = options.file ? [options.file] : ONNX_FILES;
  const file = wanted.find(has);
  if (!file || !has(TOKENIZER))
    throw modelError(`${folder} must be a folder with ${TOKENIZER} and ${wanted.join(" or ")}.`);
  return { isDownloading: false, open: async () => ({ folder, file }) };
}
