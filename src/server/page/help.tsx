import type { JSX } from "preact";
import { signOut } from "./api.js";
import { switchTheme } from "./theme.js";

const SHORTCUTS = [
  ["c", "Write a correction"],
  ["Ctrl+Enter", "Save it (⌘+Enter on a Mac)"],
  ["a / d", "Approve or dismiss"],
  ["u", "Undo your last change"],
  ["j / k", "Next or previous question"],
  ["f / r", "Use or rewrite the outlined correction"],
  ["m", "Outline the next correction"],
  ["x", "Close as unrelated to the corrections"],
  ["o", "Go to the similar questions; then ↓, ↑, Space"],
  ["g", "Tick or untick those"],
  ["/", "Search"],
  ["n / p", "Next or previous page"],
  ["1 to 4", "Change the view"],
  ["t", "Light or dark"],
  ["Esc", "Leave a field, so that these keys work"],
];

export const showHelp = (): void => document.querySelector<HTMLDialogElement>("#help")?.showModal();

export function Help(): JSX.Element {
  return (
    <dialog id="help" class="card" aria-labelledby="help-title">
      <h2 id="help-title" tabIndex={-1} autofocus>
        Three things you can do with an answer
      </h2>
      <p>
        <b>Correct it</b> if it is wrong. Write what is true, and the assistant is told so whenever someone
        asks that question. If the correction already exists, use that one.
      </p>
      <p>
        <b>Approve it</b> if it is right. That answer stays off the list, unless someone complains about it.
      </p>
      <p>
        <b>Dismiss it</b> if it is not worth your time. It comes back if someone asks again.
      </p>
      <p class="muted">
        Ticked similar questions get the same correction. Whatever you decide can be undone, at the top of the
        page or in History.
      </p>
      <details class="wide">
        <summary>Keyboard shortcuts</summary>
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
      </details>
      <form method="dialog" class="row">
        <button type="submit" class="primary">
          Close
        </button>
        <button type="button" class="quiet" onClick={switchTheme}>
          Light or dark
        </button>
        <button type="button" class="quiet" onClick={() => signOut()}>
          Sign out
        </button>
      </form>
    </dialog>
  );
}
