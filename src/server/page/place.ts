// Views, filters and the open turn live after the # of the address, which browsers do not send.
import { useLayoutEffect, useState } from "preact/hooks";

type Go<Place> = (change: Partial<Place>, how?: "push") => void;

const readAddress = (): URLSearchParams => new URLSearchParams(location.hash.slice(1));

/** One part of the address. The other views' parts stay, so each view is found as it was left. */
export function usePlace<Place extends Record<string, string>>(defaults: Place): [Place, Go<Place>] {
  const read = (): Place => {
    const address = readAddress();
    const entries = Object.entries(defaults).map(([name, value]) => [name, address.get(name) ?? value]);
    return Object.fromEntries(entries);
  };
  const [place, setPlace] = useState(read);
  useLayoutEffect(() => {
    const follow = (): void => setPlace(read());
    addEventListener("popstate", follow);
    return () => removeEventListener("popstate", follow);
  }, []);

  const go: Go<Place> = (change, how) => {
    setPlace((last) => ({ ...last, ...change }));
    const address = readAddress();
    for (const [name, value] of Object.entries(change)) {
      if (value === defaults[name]) address.delete(name);
      else address.set(name, value);
    }
    try {
      history[how === "push" ? "pushState" : "replaceState"](null, "", `#${address}`);
    } catch {
      // Safari refuses more than ten changes a second, as when j is held. The next one catches up.
    }
  };
  return [place, go];
}
