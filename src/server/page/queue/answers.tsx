// What was said around a turn: its answers, and its conversation.
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { answersOf } from "../../../local/store/read-turn.js";
import { isShortenedFrom } from "../../../support/shorten.js";
import { toMarkup } from "../../markup.js";
import type { Answer, OpenGroup, ShownTurn } from "../../review/types.js";
import { useOnSeen } from "../hooks.js";
import { Labels } from "../parts.js";
import { signalName } from "../words.js";
import { Evidence } from "./evidence.js";

/** An answer beyond either of these is folded, so that what follows it stays in sight. */
const LONG_TEXT = 700;
const LONG_LINES = 8;

/** The start of an answer as one line of plain text. A parsed document loads nothing and runs nothing. */
export function AnswerLine({ text }: { text: string }): JSX.Element {
  const line = useMemo(
    () => new DOMParser().parseFromString(toMarkup(text.slice(0, LONG_TEXT)), "text/html").body.textContent,
    [text],
  );
  return (
    <span class="clipped line muted" dir="auto">
      {line}
    </span>
  );
}

export function Signals({ signals }: Pick<Answer, "signals">): JSX.Element {
  const fired = Object.entries(signals).filter(([, value]) => value);
  return (
    <>
      {fired.map(([name, value]) => (
        <span key={name} class={name === "thumbs_up" || name === "sample" ? "chip" : "chip signal"}>
          {signalName(name)}
          {typeof value === "string" && `: ${value}`}
        </span>
      ))}
    </>
  );
}

export function AnswerText({ text }: { text: string }): JSX.Element {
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

/** Those on the turn's answer at this place. Without a place, those on an answer that is not listed. */
export function Comments({ turn, place }: { turn: ShownTurn; place?: number }): JSX.Element {
  const comments = turn.comments?.filter(({ answer }) => answer === place) ?? [];
  return (
    <>
      {comments.map(({ text, vote }, index) => (
        <span key={index} class={vote === "down" ? "text comment signal" : "text comment"}>
          <span class="muted">A user wrote{place === undefined && " of another answer"}: </span>
          <bdi>{text}</bdi>
        </span>
      ))}
    </>
  );
}

/** None is folded away, since a verdict on the turn is about them all. */
export function Answers({ turn }: { turn: ShownTurn }): JSX.Element {
  const answers = answersOf(turn);
  const hasMore = answers.length > 1 || Boolean(turn.comments?.length);
  // The list may hold the turn's own answer cut short.
  const textOf = ({ agent_response: text }: Answer): string =>
    isShortenedFrom(text, turn.agent_response) ? turn.agent_response : text;
  return (
    <>
      <h3>
        {answers.length > 1
          ? `The assistant gave ${answers.length} different answers`
          : "The assistant answered"}
      </h3>
      {answers.map((answer, place) => (
        <div key={answer.agent_response} class="stack">
          {answers.length > 1 && (
            <div class="row">
              <Signals signals={answer.signals} />
              <Labels user_id={answer.user_id} />
            </div>
          )}
          <AnswerText text={textOf(answer)} />
          <Comments turn={turn} place={place} />
          {hasMore && <Unread key={turn.version} />}
          <Evidence answer={answer} />
        </div>
      ))}
      <Comments turn={turn} />
      {turn.comments?.some(({ answer }) => answer === undefined) && <Unread key={turn.version} />}
    </>
  );
}

/** Stands after what a verdict is about, until that has been on screen. */
function Unread(): JSX.Element | null {
  const [isRead, setIsRead] = useState(false);
  const place = useOnSeen<HTMLDivElement>("", () => setIsRead(true));
  return isRead ? null : <div ref={place} class="unread" />;
}

/** Scrolls to the first answer or comment that has not been on screen, and tells whether there was one. */
export function showUnread(): boolean {
  const unread = document.querySelector(".unread");
  unread?.scrollIntoView({ block: "center" });
  return unread !== null;
}

export function Conversation({ group, turn }: { group: OpenGroup; turn: ShownTurn }): JSX.Element | null {
  const { conversation } = group;
  if (conversation.length < 2) return null;
  return (
    <details>
      <summary>The whole conversation, {conversation.length} questions</summary>
      <ol class="aside">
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
