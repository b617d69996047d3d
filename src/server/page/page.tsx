import "./theme.css";
import "./layout.css";
import "./content.css";
import "./phone.css";
import { render } from "preact";
import { signIn } from "./api.js";
import { App } from "./app.js";
import { guardAgainstSlips } from "./keys.js";

/** The start-up link carries the key after the #, which browsers do not send. It leaves the address bar at once. */
function takeKeyFromLink(): boolean {
  const key = new URLSearchParams(location.hash.slice(1)).get("key");
  if (!key) return false;
  history.replaceState(null, "", location.pathname);
  signIn(key);
  return true;
}

takeKeyFromLink();
guardAgainstSlips();
addEventListener("hashchange", () => takeKeyFromLink() && location.reload());
render(<App />, document.body);
