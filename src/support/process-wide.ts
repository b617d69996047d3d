/** State that the ESM build, the CommonJS build and each entry of this package must share. Made on first use. */
export function processWide<State>(name: string, create: () => State): () => State {
  const key = Symbol.for(`agentloop-langchain.${name}.1`);
  const holder = globalThis as Record<symbol, State | undefined>;
  return () => {
    holder[key] ??= create();
    return holder[key];
  };
}

/** Process-wide state for each loop, freed with the loop. */
export function perLoop<State>(name: string, create: (loop: object) => State): (loop: object) => State {
  const states = processWide(name, () => new WeakMap<object, State>());
  return (loop) => {
    const known = states().get(loop);
    if (known) return known;
    const state = create(loop);
    states().set(loop, state);
    return state;
  };
}
