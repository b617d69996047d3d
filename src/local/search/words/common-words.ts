// Words that questions on any subject have. In other languages, rarity alone does this job.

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

const weigh = (words: string, weight: number): Array<[string, number]> =>
  words.split(/\s+/).map((word) => [word, weight]);

/** Any other word weighs 1. */
export const WORD_WEIGHTS = new Map([...weigh(EVERYDAY_WORDS, 0.55), ...weigh(FUNCTION_WORDS, 0.4)]);
