// A first pass over many vectors that reads only the dimensions in which the query stands out most.
// The largest quarter of a typical vector's numbers holds over two thirds of its squared length.
const SHARE = 1 / 4;
const MIN_DIMENSIONS = 256;

/** Roughly each vector's dot product with `direction`. */
export function roughDots(direction: Float32Array, vectors: Float32Array[]): Float64Array {
  const count = Math.max(MIN_DIMENSIONS, Math.ceil(direction.length * SHARE));
  const smallest = direction.map(Math.abs).sort().at(-count) ?? 0;
  const isLarge = (value: number): boolean => value !== 0 && Math.abs(value) >= smallest;
  const places = Int32Array.from(direction.keys()).filter((place) => isLarge(direction[place] as number));
  const values = Float64Array.from(places, (place) => direction[place] as number);

  const results = new Float64Array(vectors.length + 3);
  for (let start = 0; start < vectors.length; start += 4) dotFour(places, values, vectors, start, results);
  return results;
}

/** Four at a time share each read of the query, and their sums do not wait for one another. */
function dotFour(
  places: Int32Array,
  values: Float64Array,
  vectors: Float32Array[],
  start: number,
  results: Float64Array,
): void {
  const a = vectors[start] as Float32Array;
  const b = vectors[start + 1] ?? a;
  const c = vectors[start + 2] ?? a;
  const d = vectors[start + 3] ?? a;
  let sumA = 0;
  let sumB = 0;
  let sumC = 0;
  let sumD = 0;
  for (let index = 0; index < places.length; index++) {
    const place = places[index] as number;
    const value = values[index] as number;
    sumA += value * (a[place] as number);
    sumB += value * (b[place] as number);
    sumC += value * (c[place] as number);
    sumD += value * (d[place] as number);
  }
  results[start] = sumA;
  results[start + 1] = sumB;
  results[start + 2] = sumC;
  results[start + 3] = sumD;
}
