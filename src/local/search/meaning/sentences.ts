// Sentences by which a model is measured. What they show is stored, so a changed one needs a new name in the store.

/** They have nothing to do with each other, and little with anything that an application is asked. */
export const UNRELATED = [
  "Why do flamingos stand on one leg?",
  "Who composed the oldest surviving opera?",
  "How deep can a glacier carve a valley?",
  "My sourdough starter smells of vinegar.",
  "What is the square root of a negative number?",
  "Tell me about chariot races in ancient Rome.",
  "Which moon of Saturn has lakes?",
  "Can a bishop jump over a pawn?",
  "I would like to knit a striped scarf.",
  "When should apple trees be pruned?",
  "Is a sonnet always fourteen lines long?",
  "Explain the offside rule to a child.",
  "Where did the Polynesians first sail?",
  "The violin keeps slipping out of tune.",
  "Do vaccines for horses contain eggs?",
  "Are lighthouses still painted by hand?",
];

export const ORIGINALS = [
  "When should apple trees be pruned?",
  "I would like to knit a striped scarf.",
] as const;

/** By script, the originals in each language. The last stands for the scripts that are not listed. */
export const TRANSLATIONS: Record<string, Array<[string, string]>> = {
  Latin: [
    ["¿Cuándo hay que podar los manzanos?", "Me gustaría tejer una bufanda de rayas."],
    ["Quando é que as macieiras devem ser podadas?", "Eu gostaria de tricotar um cachecol às riscas."],
    ["Quand faut-il tailler les pommiers ?", "Je voudrais tricoter une écharpe à rayures."],
    ["Wann sollte man Apfelbäume schneiden?", "Ich möchte einen gestreiften Schal stricken."],
    ["När ska man beskära äppelträd?", "Jag skulle vilja sticka en randig halsduk."],
    ["Kiedy należy przycinać jabłonie?", "Chciałbym zrobić na drutach szalik w paski."],
    ["Elma ağaçları ne zaman budanmalı?", "Çizgili bir atkı örmek istiyorum."],
    ["Kapan pohon apel harus dipangkas?", "Saya ingin merajut syal bergaris."],
  ],
  Hiragana: [["りんごの木はいつ剪定すればいいですか？", "しま模様のマフラーを編みたいです。"]],
  Han: [["苹果树应该什么时候修剪？", "我想织一条条纹围巾。"]],
  Hangul: [["사과나무는 언제 가지치기를 해야 하나요?", "줄무늬 목도리를 뜨고 싶어요."]],
  Cyrillic: [["Когда нужно обрезать яблони?", "Я хочу связать полосатый шарф."]],
  Greek: [["Πότε πρέπει να κλαδεύονται οι μηλιές;", "Θα ήθελα να πλέξω ένα ριγέ κασκόλ."]],
  Arabic: [["متى يجب تقليم أشجار التفاح؟", "أود أن أحيك وشاحا مخططا."]],
  Devanagari: [["सेब के पेड़ों की छँटाई कब करनी चाहिए?", "मैं एक धारीदार मफ़लर बुनना चाहता हूँ।"]],
};
