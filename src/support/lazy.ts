/** Builds on first use. Built up front, the schemas alone would be a third of the time that an import takes. */
export function lazy<Value>(build: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= build();
    return value;
  };
}
