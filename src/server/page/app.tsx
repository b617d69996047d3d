import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { isSignedIn, signIn } from "./api.js";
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

const VIEWS = [
  { id: "queue", name: "To review", View: QueueView },
  { id: "memories", name: "Corrections", View: MemoriesView },
  { id: "history", name: "History", View: HistoryView },
  { id: "overview", name: "Overview", View: OverviewView },
] as const;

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
      <p>Enter the key that you were given, or open the link that the server printed when it started.</p>
      <form {...submitting(open)}>
        <div class="field">
          <label for="key">Key</label>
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
  const { id: current, View } = VIEWS.find(({ id }) => id === place.view) ?? VIEWS[0];
  const show = (view: string): unknown => view !== current && go({ view }, "push");
  useKeys({
    ...Object.fromEntries(VIEWS.map(({ id }, index) => [index + 1, () => show(id)])),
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
          {VIEWS.map(({ id, name }) => (
            <button
              key={name}
              type="button"
              class="quiet"
              aria-current={id === current && "page"}
              onClick={() => show(id)}
            >
              {name}
            </button>
          ))}
        </nav>
        <output class={changes.notice?.isError ? "problem" : "muted clipped"}>{changes.notice?.text}</output>
        {changes.canUndo && (
          <button type="button" onClick={() => changes.undo()}>
            Undo <Key name="u" />
          </button>
        )}
        <button type="button" class="quiet" onClick={showHelp}>
          Help
        </button>
      </header>
      <View changes={changes} />
      <Help />
    </div>
  );
}
