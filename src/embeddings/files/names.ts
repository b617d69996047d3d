// A model's files, as the hub and sentence-transformers lay them out.

export const TOKENIZER = "tokenizer.json";

/** The 8-bit file is a quarter of the size, and faster. */
export const ONNX_FILES = [
  "onnx/model_quantized.onnx",
  "onnx/model.onnx",
  "model_quantized.onnx",
  "model.onnx",
];

/** A model may lack any of these. */
export const SETTINGS = {
  tokenizer: "tokenizer_config.json",
  pooling: "1_Pooling/config.json",
  length: "sentence_bert_config.json",
  prompts: "config_sentence_transformers.json",
};
