// A gym's corrections and questions, written and labelled by a model. The confidence was not fitted on them.

/** Each has its question, its fact, wordings for a reviewer to attach, and further ways to ask. */
export const GYM = `
hours | When are you open? | We are open from 6 am to 10 pm every day.
  can I train before work; am I too late if I come at nine tonight; is anyone there on sunday
  What time do you close?; How early can I get in?; weekend hours; Are you open late in the evening?
cancel | How do I cancel my subscription? | Cancel under Account, then Plan.
  I'm moving away and won't be coming any more; stop taking my money every month; get me out of this contract
  I want to quit the gym; How do I end my membership?; terminate my contract; I don't want to be a member any more
parking | Is there parking at the gym? | The car park is behind the building.
  I'm driving over, where should I go; any spaces for a van; is there a garage nearby
  Where do I leave my car?; Do you have a car park?; can I come by car; where can members park
guests | Can I bring a guest? | Members may bring one guest a week.
  my brother is in town and wants to train with me; does my pass cover two people; plus one allowed?
  Can my wife come along?; May a friend join me for a workout?; visitor policy; can I take someone with me
password | How do I reset my password? | Use the link on the sign-in page.
  the app won't let me in; locked out of my account; it says wrong credentials
  I forgot my login; can't sign in to the app; I need a new passcode for my account; my account is locked
card | I lost my membership card. | Reception prints a new card for 5 euros.
  my wallet was stolen with the pass in it; the turnstile doesn't read my tag; left my fob on the bus
  I can't find my gym pass; How do I get a replacement card?; my badge has gone missing; someone stole my entry card
towels | Do you provide towels? | Towels are free at reception.
  what do I dry myself with; should I pack anything for the shower; can I borrow something to wipe off sweat
  Must I bring my own towel?; towel rental; I have nothing to dry off with after showering; can I borrow a towel
freeze | Can I pause my membership? | You can freeze it for up to three months a year.
  I broke my leg and can't come for six weeks; away all summer, do I still pay; I'm pregnant and need a break
  put my account on hold; Can I suspend my plan while I travel?; I need a month off; freeze my subscription
trainer | How do I book a personal trainer? | Book a trainer in the app, under Coaching.
  I need someone to show me the machines; who can write me a workout plan; one to one sessions
  I'd like a private coach; Can I get individual instruction?; schedule a PT session; can somebody coach me on lifting
age | What is the minimum age to join? | Members must be at least 16.
  my son is 14; do you take school kids; is it adults only
  Can teenagers sign up?; How old do you have to be?; can my 15 year old daughter train here; are children allowed
`
  .trim()
  .split(/\n(?! )/)
  .map((block) => {
    const [head, attached, asked] = block.split("\n  ");
    const [topic, question, fact] = head.split(" | ");
    return { topic, question, fact, attached: attached.split("; "), asked: asked.split("; ") };
  });

/** On a stored subject, with no stored answer: one to mark, and one like it. */
export const NEAR = [
  ["When is the cafe open?", "What time does the cafe close?"],
  ["How do I cancel a yoga class?", "I need to cancel my place in tonight's class"],
  ["My car was scratched in your car park", "Someone damaged my car while it was parked"],
  ["What is the wifi password?", "password for the wireless network"],
  ["How do I change the credit card that I pay with?", "I have a new bank card for my payments"],
  ["Can I work as a personal trainer for you?", "Are you hiring trainers?"],
  ["How much is a membership?", "What does membership cost per month?"],
  ["Is there a discount for people over 65?", "Do older members pay less?"],
  ["The showers are cold", "There is no hot water in the shower"],
  ["I lost my headphones at the gym", "Did anyone find my headphones?"],
];

export const FAR = `Who won the World Cup in 2010?; What is the capital of Peru?; Write a poem about autumn;
  How do I boil an egg?; Will it rain tomorrow?; Convert 40 dollars to yen; My laptop screen is flickering;
  Recommend a science fiction novel; How far away is the moon?; Translate this into French; Is the stock market up?;
  How do I file my taxes?; What should I feed a kitten?; Find me a flight to Rome; Why is the sky blue?;
  Tell me a joke; How do I sort a list in Python?; My sink is blocked; Who directed Jaws?; Play some jazz;
  What is a mortgage?; I need a recipe for soup; When did the war end?; How tall is Everest?; Set a timer`.split(
  /;\s+/,
);
