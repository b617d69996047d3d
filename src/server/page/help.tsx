import type { JSX } from "preact";

const SHORTCUTS = [
  ["j / k", "Next or previous turn"],
  ["c", "Write a correction"],
  ["Ctrl+Enter", "Save it (⌘+Enter on a Mac)"],
  ["a", "Approve: the answer was right"],
  ["d", "Dismiss: not worth a verdict"],
  ["u", "Undo your last change"],
  ["/", "Search"],
  ["n / p", "Next or previous page"],
  ["1 / 2 / 3", "Queue, memories or history"],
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
      <form method="dialog">
        <button type="submit">Close</button>
      </form>
    </dialog>
  );
}
