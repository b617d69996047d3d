// What was said around a turn: its answers, and its conversation.
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { isShortenedFrom } from "../../../support/shorten.js";
import { toMarkup } from "../../review-markup.js";
import type { Answer, OpenGroup, ShownTurn } from "../../review-types.js";
import { counted, Labels } from "../parts.js";

/** An answer beyond either of these is folded, so that what follows it stays in sight. */
const LONG_TEXT = 700;
const LONG_LINES = 8;

/** The start of an answer as one line of plain text. A parsed document loads nothing and runs nothing. */
export function previewOf(answer: string): string {
  const { body } = new DOMParser().parseFromString(toMarkup(answer.slice(0, LONG_TEXT)), "text/html");
  return (body.textContent ?? "").replace(/\s+/g, " ");
}

export function Signals({ signals }: Pick<Answer, "signals">): JSX.Element {
  const fired = Object.entries(signals).filter(([, value]) => value);
  return (
    <>
      {fired.map(([name, value]) => (
        <span key={name} class={name === "thumbs_up" ? "chip" : "chip signal"}>
          {value === true ? name : `${name}: ${value}`}
        </span>
      ))}
    </>
  );
}

function AnswerText({ text }: { text: string }): JSX.Element {
  const markup = useMemo(() => toMarkup(text), [text]);
  const isLong = text.length > LONG_TEXT || markup.split("\n").length > LONG_LINES;
  const [isWhole, setIsWhole] = useState(false);
  return (
    <div class="quote">
      <div
        class={isLong && !isWhole ? "markup folded" : "markup"}
        dir="auto"
        dangerouslySetInnerHTML={{ __html: markup }}
      />
      {isLong && (
        <button type="button" class="link" aria-expanded={isWhole} onClick={() => setIsWhole(!isWhole)}>
          {isWhole ? "Show less" : "Show the whole answer"}
        </button>
      )}
    </div>
  );
}

export function Answers({ turn }: { turn: ShownTurn }): JSX.Element {
  const shown = turn.agent_response;
  const others = (turn.answers ?? []).filter(
    ({ agent_response: text }) =>
      text !== shown && !isShortenedFrom(text, shown) && !isShortenedFrom(shown, text),
  );
  return (
    <>
      <h3>Answer</h3>
      <AnswerText text={shown} />
      {others.length > 0 && (
        <details open={others.some(({ signals }) => signals.thumbs_down)}>
          <summary>{counted(others.length, "other answer")} to this question</summary>
          <ul>
            {others.map(({ agent_response, signals, user_id }) => (
              <li key={agent_response} class="stack">
                <div class="row">
                  <Signals signals={signals} />
                  <Labels user_id={user_id} />
                </div>
                <AnswerText text={agent_response} />
              </li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}

export function Conversation({ group, turn }: { group: OpenGroup; turn: ShownTurn }): JSX.Element | null {
  const { conversation } = group;
  if (conversation.length < 2) return null;
  return (
    <details>
      <summary>Conversation of {conversation.length} turns</summary>
      <ol class="conversation">
        {conversation.map(({ turn_id, question, agent_response }, place) => (
          <li key={place} class="stack" aria-current={turn_id === turn.turn_id}>
            <b class="text" dir="auto">
              {question}
            </b>
            <AnswerText text={agent_response} />
          </li>
        ))}
      </ol>
    </details>
  );
}
