"use client";
import { useState } from "react";

type Vote = "up" | "down";

export function Thumbs({ answerId }: { answerId: string }) {
  const [state, setState] = useState<Vote | "failed">();

  async function send(vote: Vote): Promise<void> {
    const body = JSON.stringify({ answerId, vote });
    const response = await fetch("/api/feedback", { method: "POST", body }).catch(() => undefined);
    setState(response?.ok ? vote : "failed");
  }

  return (
    <div>
      <button type="button" aria-label="Good answer" aria-pressed={state === "up"} onClick={() => send("up")}>
        👍
      </button>
      <button
        type="button"
        aria-label="Bad answer"
        aria-pressed={state === "down"}
        onClick={() => send("down")}
      >
        👎
      </button>
      {state && <span role="status">{state === "failed" ? "The vote was not saved." : "Thank you."}</span>}
    </div>
  );
}
