const THINGS =
  `bicycle piano sofa laptop kettle mattress telescope printer guitar fridge helmet carpet camera wardrobe
  blender scooter lantern suitcase aquarium treadmill hammock projector stroller dishwasher kayak`.split(
    /\s+/,
  );
const NEEDS = [
  "return the broken",
  "extend warranty coverage for my",
  "arrange weekend delivery of the",
  "download assembly instructions for the",
  "finance in monthly instalments a",
  "recycle and dispose of an old",
];
const OPENINGS = [
  "How do I",
  "Can I",
  "I want to",
  "Is it possible to",
  "Please help me",
  "Where can I",
  "I need to",
  "May I",
  "When can I",
  "Could I",
];

/** 1,500 different questions: ten wordings of each of 150 subjects, in no order. */
export const SHOP_QUESTIONS = OPENINGS.flatMap((opening) =>
  THINGS.flatMap((thing) => NEEDS.map((need) => `${opening} ${need} ${thing}?`)),
);

export const logAll = (store, questions, options = {}) =>
  Promise.all(questions.map((question) => store.logTurn(question, "Please ask in the shop.", options)));
