let last = 0;

/** Microseconds since 1970, never the same twice, so that names made from it sort by age. */
export function sortableTime(): number {
  last = Math.max(last + 1, Date.now() * 1000);
  return last;
}
