import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { isSignedIn, signIn, signOut } from "./api.js";
import { focus, submitting } from "./forms.js";
import { Help, showHelp } from "./help.js";
import { HistoryView } from "./history-view.js";
import { useKeys } from "./keys.js";
import { MemoriesView } from "./memories/memories-view.js";
import { OverviewView } from "./overview-view.js";
import { Key, Problem } from "./parts.js";
import { usePlace } from "./place.js";
import { QueueView } from "./queue/queue-view.js";
import { restoreTheme, switchTheme } from "./theme.js";
import { useChanges } from "./use-changes.js";

const VIEWS = { Queue: QueueView, Memories: MemoriesView, History: HistoryView, Overview: OverviewView };
const NAMES = Object.keys(VIEWS) as Array<keyof typeof VIEWS>;

export function App(): JSX.Element {
  const [session, setSession] = useState({ isOpen: isSignedIn(), problem: "" });
  useLayoutEffect(() => {
    restoreTheme();
    addEventListener("signedout", (event) =>
      setSession({ isOpen: false, problem: (event as CustomEvent).detail }),
    );
  }, []);
  if (session.isOpen) return <Desk />;

  const open = (): void => {
    signIn((document.getElementById("key") as HTMLInputElement).value);
    setSession({ isOpen: true, problem: "" });
  };
  return (
    <main class="card narrow">
      <h1>AgentLoop review</h1>
      <p>Open the link that the server printed when it started, or enter a reviewer's key.</p>
      <form {...submitting(open)}>
        <div class="field">
          <label for="key">API key</label>
          <input id="key" type="password" required />
        </div>
        <Problem text={session.problem} />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
    </main>
  );
}

function Desk(): JSX.Element {
  const [place, go] = usePlace({ view: "queue" });
  const changes = useChanges();
  const view = NAMES.find((name) => name.toLowerCase() === place.view) ?? "Queue";
  const View = VIEWS[view];
  const show = (name: string): unknown => name !== view && go({ view: name.toLowerCase() }, "push");
  useKeys({
    ...Object.fromEntries(NAMES.map((name, index) => [index + 1, () => show(name)])),
    u: () => changes.undo(),
    t: switchTheme,
    "/": () => focus("search"),
    "?": showHelp,
  });
  return (
    <div class="desk">
      <header>
        <h1>AgentLoop</h1>
        <nav aria-label="Views">
          {NAMES.map((name) => (
            <button
              key={name}
              type="button"
              class="quiet"
              aria-current={name === view && "page"}
              onClick={() => show(name)}
            >
              {name}
            </button>
          ))}
        </nav>
        <output class={changes.notice?.isError ? "problem" : "muted clipped"}>{changes.notice?.text}</output>
        <button type="button" disabled={!changes.canUndo} onClick={() => changes.undo()}>
          Undo <Key name="u" />
        </button>
        <button type="button" class="quiet" onClick={showHelp}>
          Help <Key name="?" />
        </button>
        <button type="button" class="quiet" onClick={() => signOut()}>
          Sign out
        </button>
      </header>
      <View changes={changes} />
      <Help />
    </div>
  );
}
