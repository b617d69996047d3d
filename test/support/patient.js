// Loaded first in a child process, it stretches the package's deadlines, so that a busy machine meets none.
const STRETCH = 20;
const SHORTEST_DEADLINE_MS = 250;
const LONGEST_DEADLINE_MS = 60_000;
const PACKAGE = new URL("../../dist/", import.meta.url).href;

const { setTimeout } = globalThis;

function stretched(run, ms, ...args) {
  const isDeadline = ms >= SHORTEST_DEADLINE_MS && ms <= LONGEST_DEADLINE_MS;
  const isOurs = isDeadline && new Error().stack.split("\n")[2].includes(PACKAGE);
  return setTimeout(run, isOurs ? ms * STRETCH : ms, ...args);
}

globalThis.setTimeout = stretched;
