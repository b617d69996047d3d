// The keyboard and the pointer. One gesture is one act, and a sentence is never a row of shortcuts.
import { useLayoutEffect } from "preact/hooks";

/** After a letter that is no shortcut, the reviewer is taken to be typing until they pause for this long. */
const TYPING_MS = 800;
/** A second tap on the same spot within this time is a slip. */
const DOUBLE_TAP = { ms: 700, pixels: 30 };
const FIELDS = "input:not([type=checkbox], [type=radio]), textarea, select, [data-no-shortcuts] *";

const mounted = new Set<Record<string, () => unknown>>();
let typingUntil = 0;
let typedAhead: string | undefined;
let lastTap = { at: -Infinity, x: 0, y: 0 };

export const isSaveKey = ({ key, ctrlKey, metaKey }: KeyboardEvent): boolean =>
  key === "Enter" && (ctrlKey || metaKey);

/** Shortcuts, each a single key or "Ctrl+Enter". They rest while the reviewer types or a dialog is open. */
export function useKeys(actions: Record<string, () => unknown>): void {
  useLayoutEffect(() => {
    mounted.add(actions);
    return () => void mounted.delete(actions);
  });
}

/** Collects what is typed while the next correction's field is on its way. Esc gives that up. */
export function holdTyping(): void {
  typedAhead ??= "";
}

/** What was typed since `holdTyping`, or nothing if it was not held. */
export function releaseTyping(): string | undefined {
  const typed = typedAhead;
  typedAhead = undefined;
  if (typed) typingUntil = performance.now() + TYPING_MS;
  return typed;
}

export function guardAgainstSlips(): void {
  addEventListener("keydown", onKey);
  addEventListener("click", onTap, { capture: true });
}

/** The second tap would meet whatever has taken the first one's place. A phone does not count taps in `detail`. */
function onTap(event: MouseEvent): void {
  const { detail, clientX: x, clientY: y } = event;
  // A key pressed the button.
  if (detail === 0) return;
  const isSoon = performance.now() - lastTap.at < DOUBLE_TAP.ms;
  const isRepeat = detail > 1 || (isSoon && Math.hypot(x - lastTap.x, y - lastTap.y) < DOUBLE_TAP.pixels);
  lastTap = { at: performance.now(), x, y };
  if (!isRepeat || !(event.target as Element).closest("button:not(.pager *, [aria-expanded])")) return;
  event.preventDefault();
  event.stopPropagation();
}

function onKey(event: KeyboardEvent): void {
  const { key, repeat } = event;
  const target = event.target as HTMLElement;
  if (key === "Enter" && repeat && target.matches("button")) event.preventDefault();
  if (document.querySelector("dialog[open]")) return;
  // A form takes the key itself while it has the focus.
  if (isSaveKey(event) && !target.closest("form") && !target.matches(FIELDS)) {
    event.preventDefault();
    if (!repeat) actionOf("Ctrl+Enter")?.();
  }
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "Escape") {
    [typedAhead, typingUntil] = [undefined, 0];
    target.blur();
  } else if (typedAhead !== undefined) {
    collect(event, typedAhead);
  } else if (key?.length === 1 && !target.matches(FIELDS)) {
    runShortcut(event);
  }
}

function collect(event: KeyboardEvent, typed: string): void {
  if (event.key === "Backspace") typedAhead = typed.slice(0, -1);
  else if (event.key.length === 1) typedAhead = typed + event.key;
  else return;
  event.preventDefault();
}

const actionOf = (key: string): (() => unknown) | undefined =>
  [...mounted].map((actions) => actions[key]).find(Boolean);

function runShortcut(event: KeyboardEvent): void {
  const action = actionOf(event.key);
  const isTyping = performance.now() < typingUntil;
  if (isTyping || (!action && /\p{L}/u.test(event.key))) typingUntil = performance.now() + TYPING_MS;
  // A space in a sentence would press the button that has the focus.
  if (isTyping || action) event.preventDefault();
  if (isTyping || !action) return;
  // A key held down may scroll the list, but must not empty it.
  if (!event.repeat || "jk".includes(event.key)) action();
}
