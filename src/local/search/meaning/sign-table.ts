// The signs of a centred vector's numbers, as bits. How many differ between two vectors tells roughly how far apart
// they are, at a thirtieth of the work of their dot product.

const wordsFor = (vector: Float32Array): number => 3 * Math.ceil(vector.length / 96);

/** Each four bits become the count of their ones. Three such numbers can be added without a carry. */
function onesByFour(bits: number): number {
  const pairs = (bits - ((bits >>> 1) & 0x55555555)) | 0;
  return (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
}

function writeSigns(vector: Float32Array, bits: Int32Array, start: number): void {
  bits.fill(0, start, start + wordsFor(vector));
  for (let index = 0; index < vector.length; index++)
    if ((vector[index] as number) > 0) (bits[start + (index >> 5)] as number) |= 1 << index;
}

/** Narrows many vectors of one length down to the few that are worth comparing exactly. */
export class SignTable<Item> {
  readonly #items: Array<Item | undefined> = [];
  readonly #freeRows: number[] = [];
  #bits = new Int32Array(0);
  /** For each row, the one before it at the same distance from the query. */
  #previous = new Int32Array(0);

  /** Returns the row, by which it is removed. */
  add(item: Item, vector: Float32Array): number {
    const row = this.#freeRows.pop() ?? this.#items.length;
    const width = wordsFor(vector);
    if (this.#bits.length < (row + 1) * width) {
      const longer = new Int32Array((row + 1) * 2 * width);
      longer.set(this.#bits);
      [this.#bits, this.#previous] = [longer, new Int32Array((row + 1) * 2)];
    }
    this.#items[row] = item;
    writeSigns(vector, this.#bits, row * width);
    return row;
  }

  remove(row: number): void {
    this.#items[row] = undefined;
    this.#freeRows.push(row);
  }

  /** The accepted items that seem nearest, each once. */
  nearest(vector: Float32Array, count: number, accepts: (item: Item) => boolean): Set<Item> {
    const last = this.#sortByDistance(vector);
    const found = new Set<Item>();
    for (let distance = 0; distance < last.length; distance++) {
      for (let row = last[distance] as number; row !== -1; row = this.#previous[row] as number) {
        const item = this.#items[row];
        if (item !== undefined && accepts(item) && found.add(item).size === count) return found;
      }
    }
    return found;
  }

  /** For each distance, the last row that has it, or -1. */
  #sortByDistance(vector: Float32Array): Int32Array {
    const [width, rows, bits, previous] = [wordsFor(vector), this.#items.length, this.#bits, this.#previous];
    const asked = new Int32Array(width);
    writeSigns(vector, asked, 0);
    const last = new Int32Array(width * 32 + 1).fill(-1);
    for (let row = 0, place = 0; row < rows; row++) {
      let distance = 0;
      for (let word = 0; word < width; word += 3, place += 3) {
        const fours =
          onesByFour((bits[place] as number) ^ (asked[word] as number)) +
          onesByFour((bits[place + 1] as number) ^ (asked[word + 1] as number)) +
          onesByFour((bits[place + 2] as number) ^ (asked[word + 2] as number));
        distance += Math.imul((fours & 0x0f0f0f0f) + ((fours >>> 4) & 0x0f0f0f0f), 0x01010101) >>> 24;
      }
      previous[row] = last[distance] as number;
      last[distance] = row;
    }
    return last;
  }
}
