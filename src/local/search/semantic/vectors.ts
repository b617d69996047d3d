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
  let sum = 0;
  for (let index = 0; index < first.length; index++)
    sum += (first[index] as number) * (second[index] as number);
  return sum;
}

/** `query` against each vector. Four at a time share each read of the query, and their sums do not wait on each other. */
export function dots(query: Float32Array, vectors: Float32Array[]): Float64Array {
  const results = new Float64Array(vectors.length + 3);
  const length = query.length;
  for (let start = 0; start < vectors.length; start += 4) {
    const a = vectors[start] as Float32Array;
    const [b, c, d] = [vectors[start + 1] ?? a, vectors[start + 2] ?? a, vectors[start + 3] ?? a];
    let sumA = 0;
    let sumB = 0;
    let sumC = 0;
    let sumD = 0;
    for (let index = 0; index < length; index++) {
      const value = query[index] as number;
      sumA += value * (a[index] as number);
      sumB += value * (b[index] as number);
      sumC += value * (c[index] as number);
      sumD += value * (d[index] as number);
    }
    results[start] = sumA;
    results[start + 1] = sumB;
    results[start + 2] = sumC;
    results[start + 3] = sumD;
  }
  return results.subarray(0, vectors.length);
}

/** Base64 of 32-bit floats. */
export function encodeVector(vector: Float32Array): string {
  return Buffer.from(vector.buffer).toString("base64");
}

export function decodeVector(text: string): Float32Array {
  return new Float32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
}
