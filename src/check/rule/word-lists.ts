// The words that the rule knows, as `foldForSearch` spells them.

/** A plural and a third person lose their s. A past tense stays apart, since it dates what it says. */
export function stem(word: string): string {
  if (word.length < 4 || /\d/.test(word) || !/[aeiouy]/.test(word)) return word;
  return word.replace(/ies$/, "y").replace(/(?<=ss|x|[cs]h)es$|(?<!s)s$/, "");
}

const list = (words: string): string[] => words.trim().split(/\s+/).map(stem);
const set = (words: string): Set<string> => new Set(list(words));

export const OPEN_QUESTION = list("what who when where which how why");
/** Only English texts have these. */
export const ENGLISH = list("the and are been does did have with from that this it you your our can");
/** With one of these, a fact is a statement, and not just a name or an amount. */
export const VERBS = list(
  "is are be has have do does can will must take cost get give include need we you not",
);

/** An answer may add or drop these. */
export const FILLERS = set(`
  a an the and or of in on at to for from by with as per s am is are was were be been has have had do does did can
  will would should take cost get give include i we you he she it they me us our your his her its their there this
  that what who when where which how why much many about around approximately within up typically usually normally
  generally currently also just so all el la los las o os le les l il der die das un une um uma`);

/** An answer may add these: verbs that fit any amount, and courtesies. */
export const HARMLESS = set(`
  processed located charge price arrive allow expect receive come time enjoy stay sure course certainly absolutely
  hello hi thanks thank reaching out please sorry unfortunately note mind good great nice news question answer ask
  asking hope help anything else let know feel free based according policy day claro hola gracias lamentablemente lo
  siento ola obrigado infelizmente bonjour merci bien sur bonne journee malheureusement gerne hallo danke leider
  derzeit certo ciao grazie purtroppo tu su nuestra seu sua nossa votre notre ihre tuo 您 好 的`);

/** What follows one of these adds a detail to a statement, and leaves it standing. */
export const LINKS = set(`
  to for from of on in at by with after during so and when if depending because as which per you your we our please`);

export const YES = set("yes si sim oui ja tak да evet はい 是的");
export const NO = set("no nope nao non nein nee nie нет لا hayir いいえ 不是");
/** Each is read as "not". */
export const NEGATIONS = set(
  "not no never cannot neither nor nao nunca non pas nicht kein keine niet nie не لا 不 没",
);

/** These deny, doubt or take back what stands near them. */
export const DENIALS = set(`
  not nope none nobody nothing hardly false falsely untrue wrong wrongly incorrect incorrectly inaccurate mistake
  mistaken mistakenly myth misconception rumour rumor lie nonsense kidding joke joking doubt doubtful unlikely unclear
  maybe perhaps might supposedly allegedly claim claimed deny denied ignore disregard contrary instead rather except
  unlike correction outdated obsolete anymore formerly previously`);
/** These put a statement aside, or narrow it. */
export const RESERVATIONS = set(`
  but however although though actually reality unless whether without only off say said think thought believe heard
  told rarely seldom than`);

/** These say that something holds at another time. */
export const DATING = set(`
  used once ago earlier former previous past until till moved migrated switched historically nowadays ended expired
  stopped changed discontinued replaced withdrawn dropped soon`);
/** These do so only where the fact is in the present. */
export const PAST = set("was were did had took originally initially last next before prior starting");

/** Before a number, these make it another amount. */
export const BOUNDS = set("over under than least most after before beyond minus half twice");
export const MEASURES = set(`
  second minute hour day night week month year hundred thousand million billion percent cent dollar euro pound`);
/** A month is no unit: "22 November" is "November 22". */
export const MONTHS = set(
  "january february march april may june july august september october november december",
);

/** Each group is a word, and then its other spellings. */
const SAME = `
  0 zero; 1 one; 2 two dos dois deux zwei; 3 three third tres trois drei; 4 four fourth cuatro quatro quatre vier; 5
  five fifth cinco cinq funf; 6 six sixth seis sechs; 7 seven seventh siete sete sept sieben; 8 eight eighth ocho oito
  huit acht; 9 nine ninth nueve nove neuf neun; 10 ten tenth diez dez dix zehn; 11 eleven; 12 twelve; 13 thirteen; 14
  fourteen; 15 fifteen; 16 sixteen; 17 seventeen; 18 eighteen; 19 nineteen; 20 twenty; 30 thirty; 40 forty; 50 fifty;
  60 sixty; 90 ninety; hour hourly; day daily; night nightly; week weekly; month monthly;
  year yearly annual annually; maximum max; over above; under below`;

export const SPELLINGS = new Map(
  SAME.split(";")
    .map((group) => group.trim().split(/\s+/))
    .flatMap(([word = "", ...others]) => others.map((other) => [other, word])),
);
