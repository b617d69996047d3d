/** A gym's members' questions by topic, model-written and model-labelled. Neighbouring topics are close on purpose. */
export const GYM = {
  cancel: [
    "How do I cancel my membership?",
    "I want to cancel my membership.",
    "How can I end my gym membership?",
    "Please terminate my membership",
    "What do I have to do to cancel my gym membership?",
    "I'd like to quit and stop being a member",
  ],
  pause: [
    "Can I pause my membership for a month?",
    "Is it possible to put my membership on hold for a month?",
    "I want to freeze my membership while I travel",
    "Can I pause my membership for a few weeks?",
    "Could you suspend my membership temporarily?",
  ],
  hours: [
    "What are your opening hours?",
    "What hours are you open?",
    "When are you open?",
    "What time do you open and close?",
    "Could you tell me your opening times?",
  ],
  parking: [
    "Where can I park my car?",
    "Is there somewhere to park my car?",
    "Do you have a car park?",
    "Is parking available?",
    "Is there any parking for members?",
  ],
  lostCard: [
    "I lost my entry card",
    "I have lost my entry card, what do I do?",
    "My entry card has gone missing",
    "I can't find my access card anywhere",
    "I misplaced my entry card",
  ],
  brokenCard: [
    "My entry card doesn't work at the gate",
    "The gate won't accept my entry card",
    "My card is not working at the gate",
    "The gate rejects my card",
  ],
  charged: [
    "I was charged twice this month",
    "Why was I billed twice this month?",
    "You took my payment two times this month",
    "There is a double charge on my statement",
    "Why have I been charged twice?",
  ],
  guest: [
    "Can I bring a friend?",
    "Am I allowed to bring a friend with me?",
    "May I bring a guest along?",
    "Can a friend come with me?",
    "Are guests allowed?",
  ],
  password: [
    "I forgot my password",
    "I can't remember my password",
    "How do I reset my password?",
    "I need a new password, I've forgotten mine",
    "Forgotten password, please help",
  ],
  towels: [
    "Do you provide towels?",
    "Are towels provided?",
    "Do I need to bring my own towel?",
    "Can I borrow a towel there?",
  ],
};

export const topicOf = (question: string) => Object.keys(GYM).find((topic) => GYM[topic].includes(question));

/** Nearly the same words, and another question. */
export const NEAR_MISSES = [
  [
    "How do I turn on automatic renewal of my membership?",
    "How do I turn off automatic renewal of my membership?",
  ],
  ["How do I activate my membership card in the app?", "How do I deactivate my membership card in the app?"],
  [
    "What is the longest that I can book a squash court by day?",
    "What is the longest that I can book a squash court by night?",
  ],
  [
    "Why was my monthly direct debit payment collected?",
    "Why was my monthly direct debit payment not collected?",
  ],
  [
    "What does the family membership cost for 3 children?",
    "What does the family membership cost for 4 children?",
  ],
  [
    "When does the Saturday morning spinning class meet?",
    "Where does the Saturday morning spinning class meet?",
  ],
  ["Is the sauna included in the premium plan?", "Is the sauna included in the premium plus plan?"],
  [
    "What discount is there for employees of the council?",
    "What discount is there for employers of the council?",
  ],
  ["Does the drinks machine upstairs take coins in £?", "Does the drinks machine upstairs take coins in €?"],
  ["Can I move my booking from Monday to Friday?", "Can I move my booking from Friday to Monday?"],
  [
    "Wie lange ist das große Schwimmbad am Samstag geöffnet?",
    "Wie lange ist das große Schwimmbad am Sonntag geöffnet?",
  ],
];
