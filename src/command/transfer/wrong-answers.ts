// A log of answers has the same headings as a sheet of corrections. Only its ratings tell that some are no facts.
import { isRecord } from "../../support/is-record.js";
import { isOurId } from "./columns.js";
import { type ColumnChoice, type Layout, namesAnswer, namesCorrection, simplify } from "./headings.js";

/** Headings as `simplify` leaves them, by what their cells hold. */
const RATING =
  /^(user|human|answer|response|star)?(rating|stars|csat|bewertung|avaliacao|valoracion|评分|評価)$/;
const COMPLAINT =
  /(wrong|(in|not)(correct|accurate)|(un|not)helpful|flagged|thumbsdown|downvoted|disliked|hallucinat(ed|ion))$/;
const VERDICT =
  /(correct(ness)?|helpful|accura(te|cy)|good|approved|passed|liked|feedback|score|verdict|evaluation)$|^(user|human)?(thumbs?(up)?|vote)$/;
const REMARK = /status|label|verdict|result|grade|review|eval|quality|feedback|rating|vote|outcome/;
const MODEL_OUTPUT = /output|completion|generat|predict|bot|model|assistant|llm|^ai|response/;

const GOOD =
  /^(correct|right|good|(thumbs?)?up(vote)?|👍|positive|liked?|helpful|yes|true|pass(ed)?|[45](\.\d+)?)$/u;
const WRONG =
  /^(incorrect|wrong|partiallycorrect|inaccurate|unhelpful|not(correct|helpful|accurate)|thumbs?down|downvote|👎.?|disliked?|hallucinat(ed|ion)|falsch|incorrec?t[ao]|errad[ao])(answer)?$/u;
/** Under any other heading, these may name a topic. */
const BAD = /^(bad|poor|partial|down|❌|negative|fail(ed)?|rejected|faux|错误)(answer)?$/u;
const LOW = /^(no?|false|0(\.[0-4]\d*)?|-\d+)$/;
const SET = /^(y|yes|true|x|1)$/;

/** Says what is wrong with a row, given its cells in the order of the headings. */
export type Guard = (cells: unknown[]) => string | undefined;

export function wrongAnswerGuard(headings: string[], layout: Layout, { named }: ColumnChoice): Guard {
  const at = layout.indexOf("correction");
  const heading = headings[at] ?? "correction";
  const other = headings.findIndex(
    (name, index) => index !== at && (layout[index] === "agent_response" || namesAnswer(name)),
  );
  // To name a column that would be found anyway is to vouch for it. A model's output has to be named in any case.
  const isVouched = named.correction && (namesAnswer(heading) || !MODEL_OUTPUT.test(simplify(heading)));
  const mayBeTheAnswer = other === -1 && !namesCorrection(heading) && !isVouched;
  const names = headings.map((name, index) => (layout[index] === "rating" ? "rating" : simplify(name)));
  const isRemark = (place: number): boolean => [undefined, "rating", "metadata"].includes(layout[place]);
  return (cells) => {
    const isSuspect = mayBeTheAnswer || (other !== -1 && cells[other] === cells[at]);
    if (!isSuspect || isOurId(cells[layout.indexOf("id")])) return undefined;
    const index = names.findIndex((name, place) => isRemark(place) && speaksAgainst(name, cells[place]));
    if (index === -1) return undefined;
    const rating = typeof cells[index] === "string" ? cells[index] : JSON.stringify(cells[index]);
    return `"${heading}" holds an answer whose ${headings[index]} is "${rating.slice(0, 40)}", and a wrong answer must not become a fact. Put the right one in a column "correction", or remove the row`;
  };
}

function speaksAgainst(name: string, cell: unknown): boolean {
  if (isRecord(cell))
    return Object.entries(cell).some(
      ([key, value]) => !isRecord(value) && speaksAgainst(simplify(key), value),
    );
  const value = String(cell ?? "")
    .toLowerCase()
    .replace(/[\s_]|(?<=\p{L})-/gu, "");
  if (COMPLAINT.test(name)) return SET.test(value) || WRONG.test(value);
  // On an unknown scale, 1 may be the best rating or the worst.
  if (RATING.test(name)) return value !== "" && !GOOD.test(value);
  if (VERDICT.test(name) && LOW.test(value)) return true;
  return WRONG.test(value) || (BAD.test(value) && (VERDICT.test(name) || REMARK.test(name)));
}
