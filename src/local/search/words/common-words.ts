// Words that questions on any subject have. Rarity cannot tell them while the memories are few.

const FUNCTION_WORDS = `a an the this that these those some any all no not i me my mine myself we us our you your he
  him his she her it its they them their am is are was were be been being do does did have has had having can could
  will would shall should may might must of to in on at by for from with about into as up out off over and or but if
  so than then there too very just also what which who whom whose when where why how s t m d ll re ve don didn doesn
  isn hi hello hey please thanks thank get got need want like know tell let help give many much more most now here
  other such only own same each both again once after before while because`;

const EVERYDAY_WORDS = `make made take go going went come see look find use using used try trying tried say said
  think thing things way able possible still yet already really actually right good new old time day today someone
  something anything anyone everything one two kind sort work put keep mean show long ever never always back down
  through between during without since until cannot cant won wont wasn aren haven hasn couldn shouldn wouldn im ive
  dont didnt doesnt isnt whats ask wondering wonder wanted needs needed gets getting gotten okay ok yes sure well
  maybe else even every few lot bit next last first current currently explain question info information check people`;

/** Spanish, Portuguese, French, Italian, German, Dutch, Russian, Turkish, Indonesian and Vietnamese, folded. */
const OTHER_FUNCTION_WORDS = `el la los las un una de del en y que se es mi mis su por para con como cual cuando donde
  cuanto puedo puede hay quiero o os um uma da das dos na em e ao meu minha eu com qual quando onde quanto posso pode
  quero esta le les une du des et est ce je j l qu il mon ma mes vous votre comment quel quelle puis peut di che mio mia
  si der den dem ein eine einen und ist ich mein meine meinen sie wie wo wann kann gibt het een ik mijn hoe waar kan
  как где что я мои можно ли в на и у вас mu bir nasil miyim apakah bagaimana saya bisa cara yang toi co khong`;

/** Characters that mostly spell particles, endings and question words: Chinese, and Korean. Hiragana does too. */
const GRAMMAR_CHARACTERS = `吗呢请问可以怎么如何能
  은는이가을를에서의도요나까니습합하할해수있없되됩어떻게싶고죠세데야`;

export function isGrammarCharacter(character: string): boolean {
  return (character >= "ぁ" && character <= "ゟ") || GRAMMAR_CHARACTERS.includes(character);
}

const FUNCTION_WEIGHT = 0.4;
const EVERYDAY_WEIGHT = 0.55;
/** Only enough to tell them from a subject: a lower weight brought more near misses. */
const OTHER_WEIGHT = 0.95;

const weigh = (words: string, weight: number): Array<[string, number]> =>
  words.split(/\s+/).map((word) => [word, weight]);

/** Any other word weighs 1. */
export const WORD_WEIGHTS = new Map([
  ...weigh(EVERYDAY_WORDS, EVERYDAY_WEIGHT),
  ...weigh(OTHER_FUNCTION_WORDS, OTHER_WEIGHT),
  ...weigh(FUNCTION_WORDS, FUNCTION_WEIGHT),
]);

/** These are as common in other languages. */
const NOT_ONLY_ENGLISH = "a an as do i me no so he am was will s t m d";

/** 1 for a word that speaks for a text being English, and -1 for one that speaks against it. */
export const ENGLISH_WORDS = new Map([
  ...weigh(`${FUNCTION_WORDS} ${EVERYDAY_WORDS}`, 1),
  ...weigh(OTHER_FUNCTION_WORDS, -1),
  ...weigh(NOT_ONLY_ENGLISH, 0),
]);
