const MARKER_START = " [… shortened from ";

/**
 * Cuts the middle out of a text that is over `limit`, and says so in its place. Both ends stay,
 * because a long paste has its actual question at one of them.
 */
export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text.toWellFormed();
  const marker = `${MARKER_START}${text.length} characters …] `;
  const kept = Math.max(0, limit - marker.length);
  const head = text.slice(0, Math.ceil(kept / 2)).replace(/[\ud800-\udbff]$/, "");
  const tail = text.slice(text.length - Math.floor(kept / 2)).replace(/^[\udc00-\udfff]/, "");
  return (head + marker + tail).toWellFormed();
}

export function isShortenedFrom(text: string, original: string): boolean {
  const cut = text.indexOf(`${MARKER_START}${original.length} `);
  return cut !== -1 && original.startsWith(text.slice(0, cut));
}

/** The ends that `shorten` left of a text, and the length that it had. Undefined if it is whole. */
export function endsOf(text: string): { head: string; tail: string; length: number } | undefined {
  const gap = / \[… shortened from (\d+) characters …\] /.exec(text);
  if (!gap) return undefined;
  return {
    head: text.slice(0, gap.index),
    tail: text.slice(gap.index + gap[0].length),
    length: Number(gap[1]),
  };
}
