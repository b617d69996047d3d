type Serial = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Runs each piece of work after the one before it has ended, well or badly. */
export function oneAtATime(): Serial {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
