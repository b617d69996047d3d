/** Scaled to length 1, so that a dot product is the cosine. */
export function toUnitVector(numbers: unknown): Float32Array {
  const vector = Float32Array.from((numbers ?? []) as number[]);
  const length = Math.sqrt(dot(vector, vector));
  if (vector.length === 0 || !Number.isFinite(length))
    throw new TypeError("An embedding is not a list of numbers.");
  return length === 0 ? vector : vector.map((value) => value / length);
}

export function dot(first: Float32Array, second: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < first.length; index++)
    sum += (first[index] as number) * (second[index] as number);
  return sum;
}

/** Base64 of 32-bit floats. */
export function encodeVector(vector: Float32Array): string {
  return Buffer.from(vector.buffer).toString("base64");
}

export function decodeVector(text: string): Float32Array {
  return new Float32Array(Uint8Array.from(Buffer.from(text, "base64")).buffer);
}
