// Which column a heading stands for: by its name, or by --columns.
import { fold } from "../../support/text/fold.js";
import { COLUMNS, type Column } from "./columns.js";

export type Layout = Array<Column | undefined>;

/** What `--columns` says. */
export interface ColumnChoice {
  /** Headings by column. The columns that are not here go by their usual names, and `-` is none. */
  named: Partial<Record<Column, string>>;
  /** For a file without a header. */
  inOrder?: Layout;
}

export const simplify = (name: string): string => fold(name).replace(/[^\p{L}\d]/gu, "") || name.trim();
const names = (list: string): string[] => list.split(/\s+/).map(simplify);

const PLAIN_QUESTION = names("question questions q query pergunta");

/** These say that an answer is the right one. */
const CORRECTION = [
  ...names("correction fact corrections"),
  ...names("correct corrected right expected ideal reference gold golden better improved revised").flatMap(
    (kind) => names("answer response reply output").map((noun) => kind + noun),
  ),
  ...names(`ground-truth correção resposta-correta corrección respuesta-correcta korrektur richtige-antwort
    bonne-réponse correzione 正确答案`),
];

/** These may also head what a model said. */
const ANSWER =
  names(`answer answers a resposta response responses reply respostas respuesta respuestas antwort antworten
  réponse réponses risposta risposte antwoord antwoorden odpowiedź svar vastaus odpověď cevap yanıt jawaban câu-trả-lời
  trả-lời ответ ответы відповідь απάντηση 答案 回答 答复 答覆 回复 答 答え 답변 답 جواب الجواب إجابة الإجابة תשובה उत्तर
  जवाब คำตอบ`);

export const namesCorrection = (heading: string): boolean => CORRECTION.includes(simplify(heading));
export const namesAnswer = (heading: string): boolean => ANSWER.includes(simplify(heading));

/** The earlier name wins, so `answer` beside `response` is the correction. */
const OTHER_NAMES: Partial<Record<Column, string[]>> = {
  question: [
    ...PLAIN_QUESTION,
    ...names(`perguntas pregunta preguntas frage fragen domanda domande vraag vragen pytanie fråga spørgsmål
      spørsmål kysymys otázka soru pertanyaan câu-hỏi вопрос вопросы питання ερώτηση 问题 問題 提问 问 問 質問 질문
      سؤال السؤال שאלה प्रश्न सवाल คำถาม`),
  ],
  correction: [...CORRECTION, ...ANSWER],
  tags: ["tag"],
  user_id: ["user"],
  wordings: ["wording"],
  expires_at: ["expires", "expiry"],
};

/**
 * Tags are part of what identifies a memory. A sheet with a plain question heading may have been imported
 * without these, and would then be added a second time.
 */
const TRANSLATED_TAGS = names(
  "etiquetas étiquettes etichette schlagwörter stichwörter теги 标签 標籤 タグ 태그",
);

const NAMES = new Map(COLUMNS.map((column) => [column, [simplify(column), ...(OTHER_NAMES[column] ?? [])]]));

/** The column that each heading stands for. */
export function layoutOf(headings: string[], { named }: ColumnChoice): Layout {
  const given = headings.map(simplify);
  const chosen = new Map(Object.entries(named).map(([column, name]) => [simplify(name), column as Column]));
  const isTranslated = !PLAIN_QUESTION.some((name) => given.includes(name));
  for (const [column, usual] of NAMES) {
    const candidates = column === "tags" && isTranslated ? [...usual, ...TRANSLATED_TAGS] : usual;
    const name = candidates.find((candidate) => given.includes(candidate) && !chosen.has(candidate));
    if (name && !named[column]) chosen.set(name, column);
  }
  return given.map((name) => chosen.get(name));
}

export const isEnough = (layout: Layout): boolean =>
  layout.includes("question") && layout.includes("correction");

export const repeatedIn = (layout: Layout): Column | undefined =>
  layout.find((column, index) => column && layout.indexOf(column) < index);

/** Reads `question=Frage,correction=Antwort`, or `question,-,correction`. */
export function parseColumns(flag: string | undefined): ColumnChoice {
  if (flag === undefined) return { named: {} };
  const parts = flag.split(",").map((part) => part.trim());
  if (!flag.includes("=")) {
    const inOrder = parts.map((name) => (["", "-", "_"].includes(name) ? undefined : columnNamed(name)));
    if (!isEnough(inOrder)) throw new Error("--columns must name question and correction.");
    return { named: {}, inOrder: requireDistinct(inOrder) };
  }
  const pairs = parts.map((part) => {
    const [, name, heading] = /^([^=]+)=(.+)$/s.exec(part) ?? [];
    if (!name || !heading) throw new Error(`--columns: write "${part}" like question=Frage.`);
    return [columnNamed(name), heading.trim()] as const;
  });
  requireDistinct(pairs.map(([column]) => column));
  return { named: Object.fromEntries(pairs) };
}

function columnNamed(name: string): Column {
  const [column] = layoutOf([name], { named: {} });
  if (column) return column;
  throw new Error(`--columns: "${name}" is not one of ${COLUMNS.join(", ")}.`);
}

function requireDistinct(layout: Layout): Layout {
  const twice = repeatedIn(layout);
  if (twice) throw new Error(`--columns names ${twice} twice.`);
  return layout;
}
