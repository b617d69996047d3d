/** Scaled to length 1, so that a dot product is the cosine. Undefined for what has no direction or is no vector. */
export function toUnitVector(numbers: unknown): Float32Array | undefined {
  if (!Array.isArray(numbers) && !ArrayBuffer.isView(numbers)) return undefined;
  const vector = new Float32Array(numbers as number[]);
  const length = Math.sqrt(dot(vector, vector));
  if (length === 0 || !Number.isFinite(length)) return undefined;
  for (let index = 0; index < vector.length; index++) (vector[index] as number) /= length;
  return vector;
}

export function dot(first: Float32Array, second: Float32Array): number {
  // Two sums do not wait for each other.
  let even = 0;
  let odd = 0;
  let index = 1;
  for (; index < first.length; index += 2) {
    even += (first[index - 1] as number) * (second[index - 1] as number);
    odd += (first[index] as number) * (second[index] as number);
  }
  if (index === first.length) even += (first[index - 1] as number) * (second[index - 1] as number);
  return even + odd;
}

export function sumOf(vectors: Float32Array[]): Float32Array {
  const sum = new Float32Array(vectors[0]?.length ?? 0);
  for (const vector of vectors)
    for (let index = 0; index < sum.length; index++) (sum[index] as number) += vector[index] as number;
  return sum;
}

/** Base64 of 32-bit floats, one vector after another. */
export function encodeVector(...vectors: Float32Array[]): string {
  return Buffer.concat(vectors.map(({ buffer }) => Buffer.from(buffer))).toString("base64");
}

export function decodeVector(text: string): Float32Array {
  return new Float32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
}
