// Puts the default model into the user's cache, where tests and their child processes find it.
import { DEFAULT_MODEL } from "../../src/embeddings/files/default-model.js";
import { HubModel } from "../../src/embeddings/files/hub-model.js";
import { printProgress } from "../../src/embeddings/files/print-progress.js";

export default async function fetchModel({ provide }) {
  const model = DEFAULT_MODEL.name;
  try {
    provide("modelFolder", (await new HubModel({ model, onProgress: printProgress(model) }).open()).folder);
  } catch (error) {
    if (process.env.TEST_ALL) throw error;
    console.warn(`${(error as Error).message}\nThe tests that need the model are left out.`);
    provide("modelFolder", "");
  }
}
