// The real model. `model-setup.ts` fetches it once, before any test runs.
import { describe, inject } from "vitest";
import { LocalEmbeddings } from "../../src/embeddings.js";

/** The folder of its files, or nothing when it could not be had. */
export const modelFolder: string = inject("modelFolder");

export const hasModel = modelFolder !== "";

/** For tests that need the model, in this process or in a child. Without it they are left out, and named. */
export const describeWithModel = (name: string, tests: () => void) =>
  describe.skipIf(!hasModel)(`${name}, with the real model`, tests);

export const realModel = (options = {}) => new LocalEmbeddings(options);
