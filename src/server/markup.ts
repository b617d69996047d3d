// A model's answer as HTML, for the review page and the feedback page. The answer may repeat anything a user typed.
import MarkdownIt from "markdown-it";

const INDENT = 2;
const JSON_STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;

const WORD = /[\p{L}\p{N}]+/gu;
/** Stars at the edge of a phrase. Chinese and Japanese have no spaces to mark one. */
const EMPHASIS =
  /(?<![\w*)\]/])(?:\*{2,3}(?![*/])|\*(?=\p{L}))|(?:(?<![*/])\*{2,3}|(?<=[\p{L}.!?])\*)(?![\w*([$])/uy;

// A reviewer judges the very characters, so the rules that swallow some are off: "> 100", "C:\.env", "[1]: …".
const markdown = new MarkdownIt({ html: false, breaks: true }).disable([
  "blockquote",
  "entity",
  "escape",
  "reference",
]);
// Any other star or underscore is text, as in 2*3*4 and __init__.
markdown.inline.ruler.before("emphasis", "literal", (state, isSilent) => {
  const [run] = /^(\*+|_+)/.exec(state.src.slice(state.pos, state.posMax)) ?? [];
  EMPHASIS.lastIndex = state.pos;
  if (!run || EMPHASIS.test(state.src)) return false;
  if (!isSilent) state.pending += run;
  state.pos += run.length;
  return true;
});
const { escapeHtml } = markdown.utils;
markdown.normalizeLink = (url) => url;
markdown.validateLink = (url) => /^(https?:\/\/|mailto:)/i.test(url);

const { rules } = markdown.renderer;
// Loading an image would tell its host who is reading.
rules.image = (tokens, place) =>
  escapeHtml(`[image: ${tokens[place]?.content} ${tokens[place]?.attrGet("src")}]`);
// A list would count on from its first number, whatever the others are.
rules.list_item_open = (tokens, place) =>
  tokens[place]?.info ? `<li value="${tokens[place].info}">` : "<li>";
rules.link_open = (tokens, place) => {
  const url = escapeHtml(String(tokens[place]?.attrGet("href")));
  return `<a href="${url}" title="${url}" target="_blank" rel="noopener noreferrer nofollow">`;
};
// An answer's headings are no part of the page's outline.
rules.heading_open = () => "<p><b>";
rules.heading_close = () => "</b></p>";
// A wide table scrolls sideways, which a keyboard can only do with the focus on it.
rules.table_open = () => '<table tabindex="0">';
// A column's alignment would be an inline style, which the page's policy forbids.
rules.th_open = () => "<th>";
rules.td_open = () => "<td>";

export function toMarkup(answer: string): string {
  const json = indentJson(answer);
  if (json) return `<pre>${escapeHtml(json)}</pre>`;
  const markup = markdown.render(answer);
  // Markdown drops what it has no place for, such as a table's extra cell.
  const kept = new Set(markup.match(WORD));
  const isWhole = answer.match(WORD)?.every((word) => kept.has(word)) ?? true;
  return isWhole ? markup : `<p class="text">${escapeHtml(answer)}</p>`;
}

/** Parsing would turn 12.50 into 12.5 and round a long id, so each string and number is set aside meanwhile. */
function indentJson(text: string): string | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  try {
    JSON.parse(text);
    const values: string[] = [];
    const outline = text.replace(JSON_STRING_OR_NUMBER, (value) => `"#${values.push(readable(value)) - 1}"`);
    return JSON.stringify(JSON.parse(outline), null, INDENT).replace(
      /"#(\d+)"/g,
      (_, place) => values[place] ?? "",
    );
  } catch {
    return undefined;
  }
}

/** Shows \u00e9 as é. */
const readable = (value: string): string =>
  value.startsWith('"') ? JSON.stringify(JSON.parse(value)) : value;
