import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { isSignedIn, signIn, signOut } from "./api.js";
import { Help, showHelp } from "./help.js";
import { HistoryView } from "./history-view.js";
import { useKeys } from "./hooks.js";
import { MemoriesView } from "./memories-view.js";
import { focus, Key, Problem, submitting } from "./parts.js";
import { QueueView } from "./queue-view.js";
import { useChanges } from "./use-changes.js";

const VIEWS = { Queue: QueueView, Memories: MemoriesView, History: HistoryView };
const THEME = "agentloop-theme";

export function App(): JSX.Element {
  const [session, setSession] = useState({ isOpen: isSignedIn(), problem: "" });
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = localStorage.getItem(THEME) ?? "";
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
      <p>Open the link that the server printed when it started, or enter its key.</p>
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
  const [view, setView] = useState<keyof typeof VIEWS>("Queue");
  const changes = useChanges();
  const names = Object.keys(VIEWS) as Array<keyof typeof VIEWS>;
  const View = VIEWS[view];
  useKeys({
    ...Object.fromEntries(names.map((name, index) => [index + 1, () => setView(name)])),
    u: () => changes.undo(),
    t: switchTheme,
    "/": () => focus("search"),
    "?": showHelp,
  });
  return (
    <div class="desk">
      <header class="row">
        <h1>AgentLoop</h1>
        <nav class="row grow" aria-label="Views">
          {names.map((name) => (
            <button
              key={name}
              type="button"
              class="quiet"
              aria-current={name === view && "page"}
              onClick={() => setView(name)}
            >
              {name}
            </button>
          ))}
        </nav>
        <output class={changes.notice?.isError ? "problem" : "muted"}>{changes.notice?.text}</output>
        <button type="button" disabled={!changes.canUndo} onClick={() => changes.undo()}>
          Undo <Key name="u" />
        </button>
        <button type="button" class="quiet" onClick={switchTheme}>
          Theme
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

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  localStorage.setItem(THEME, dataset.theme);
}
