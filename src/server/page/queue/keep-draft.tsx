import type { JSX } from "preact";
import { hasDraft } from "./use-draft.js";

const dialog = (): HTMLDialogElement => document.getElementById("keep-draft") as HTMLDialogElement;

let waiting: () => unknown;

/** Does `act`, which leaves this turn for good. If a correction is written there, the reviewer is asked first. */
export function mindingDraft(turnId: string, act: () => unknown): void {
  if (!hasDraft(turnId)) return void act();
  waiting = act;
  dialog().showModal();
}

export function KeepDraft(): JSX.Element {
  return (
    <dialog id="keep-draft" class="card" aria-labelledby="keep-draft-title">
      <h2 id="keep-draft-title">Your correction is not saved</h2>
      <p>If you go on, this question closes without what you wrote.</p>
      <form method="dialog" class="row">
        <button type="submit" class="primary">
          Keep writing
        </button>
        <button type="submit" onClick={() => waiting()}>
          Go on without saving
        </button>
      </form>
    </dialog>
  );
}
