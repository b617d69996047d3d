export { LocalEmbeddings } from "./embeddings/local-embeddings.js";
export type { LocalEmbeddingsOptions } from "./embeddings/options.js";
