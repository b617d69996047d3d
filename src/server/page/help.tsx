import type { JSX } from "preact";
import { switchTheme } from "./theme.js";

const SHORTCUTS = [
  ["j / k", "Next or previous group of turns"],
  ["c", "Write a correction"],
  ["Ctrl+Enter", "Save it (⌘+Enter on a Mac), and start the next"],
  ["f", "Attach: the outlined memory fits"],
  ["r", "Replace the outlined memory's fact"],
  ["m", "Outline the next memory"],
  ["x", "None of the memories fits"],
  ["a", "Approve: the answer was right"],
  ["d", "Dismiss: not worth a verdict"],
  ["o", "Show all the alike turns, to tick with ↓, ↑ and Space"],
  ["g", "Tick or untick them all"],
  ["u", "Undo your last change"],
  ["/", "Search"],
  ["n / p", "Next or previous page"],
  ["1 to 4", "Queue, memories, history or overview"],
  ["t", "Light or dark theme"],
  ["Esc", "Leave a field, so that these keys work again"],
];

export const showHelp = (): void => document.querySelector("dialog")?.showModal();

export function Help(): JSX.Element {
  return (
    <dialog class="card" aria-label="Keyboard shortcuts">
      <h2>Keyboard shortcuts</h2>
      <dl>
        {SHORTCUTS.map(([keys, effect]) => (
          <div key={keys}>
            <dt>
              <kbd>{keys}</kbd>
            </dt>
            <dd>{effect}</dd>
          </div>
        ))}
      </dl>
      <form method="dialog" class="row">
        <button type="submit">Close</button>
        <button type="button" onClick={switchTheme}>
          Switch theme
        </button>
      </form>
    </dialog>
  );
}
