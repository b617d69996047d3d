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

/**
 * `query` against each vector, in half the time of one `dot` after another: four vectors share each read of
 * the query, and each step takes two numbers.
 */
export function dots(query: Float32Array, vectors: Float32Array[]): Float64Array {
  const results = new Float64Array(vectors.length + 3);
  const wide = Float64Array.from(query);
  for (let start = 0; start < vectors.length; start += 4) dotFour(wide, vectors, start, results);
  return results.subarray(0, vectors.length);
}

function dotFour(query: Float64Array, vectors: Float32Array[], start: number, results: Float64Array): void {
  const a = vectors[start] as Float32Array;
  const b = vectors[start + 1] ?? a;
  const c = vectors[start + 2] ?? a;
  const d = vectors[start + 3] ?? a;
  const length = query.length;
  // Of an odd number, the first stands alone.
  const first = length % 2 === 1 ? (query[0] as number) : 0;
  let sumA = first * (a[0] as number);
  let sumB = first * (b[0] as number);
  let sumC = first * (c[0] as number);
  let sumD = first * (d[0] as number);
  for (let index = length % 2; index < length; index += 2) {
    const x = query[index] as number;
    const y = query[index + 1] as number;
    sumA += x * (a[index] as number) + y * (a[index + 1] as number);
    sumB += x * (b[index] as number) + y * (b[index + 1] as number);
    sumC += x * (c[index] as number) + y * (c[index + 1] as number);
    sumD += x * (d[index] as number) + y * (d[index + 1] as number);
  }
  results[start] = sumA;
  results[start + 1] = sumB;
  results[start + 2] = sumC;
  results[start + 3] = sumD;
}

/** Base64 of 32-bit floats. */
export function encodeVector(vector: Float32Array): string {
  return Buffer.from(vector.buffer).toString("base64");
}

export function decodeVector(text: string): Float32Array {
  return new Float32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
}
