// The messages are model-written and model-labelled.
import { injectMemories } from "agentloop-langchain";
import { expect, test } from "vitest";
import { recordingLoop } from "../support/helpers.js";

async function contextOf(question, ...history) {
  const loop = recordingLoop();
  await injectMemories({ question, history }, { loop, historyField: "history" });
  return loop.searches[0].query.split("\n").slice(0, -1);
}

/** Questions that stand alone, then follow-ups. */
const MESSAGES = {
  English: [
    "Do you have gift wrapping?|Where is my order?|What is the refund policy?|How much does shipping cost?|Is it possible to pay by card?|How long does it take to get a refund?|Is there a student discount?|What is blockchain?|What are your opening hours?|Track order|Error E1042|Is it free to return shoes?",
    "yes|Why?|Can I cancel it?|And to Portugal?|What about the blue one?|How long is the warranty?|Tell me more|Does that include tax?|No, I meant for children.|Lisbon|👍|Are you absolutely sure?|What do you charge?|whats the price|I was told otherwise",
  ],
  Spanish: [
    "¿Tienen envoltorio de regalo?|¿Cómo cambio mi contraseña?|¿Cuánto cuesta el envío?|¿Dónde está mi pedido?|¿Este año abren en Navidad las tiendas del centro de Madrid?",
    "¿Cuánto cuesta?|¿Estás seguro?|¿Y para niños?|¿Eso incluye impuestos?|¿Puedo cancelarlo?|cual es el precio|¿Está usted seguro?",
  ],
  Portuguese: [
    "Vocês fazem embrulho para presente?|Qual é o limite do Pix?|Como altero minha senha?",
    "Quanto custa?|Tem certeza?|E à noite?|Isso vale no domingo?|Posso cancelar?|qual o preco|voce tem certeza",
  ],
  French: [
    "Proposez-vous un emballage cadeau ?|Où est ma commande ?|Quels sont les frais de livraison ?",
    "Combien ça coûte ?|Vous êtes sûr ?|Et pour la Belgique ?|Pourquoi ?|Quel est le tarif ?|combien ca coute",
  ],
  German: [
    "Bieten Sie Geschenkverpackung an?|Wo ist meine Bestellung?|Gibt es einen Studentenrabatt?|Karte verloren",
    "Was kostet das?|Sind Sie sicher?|Und nach Österreich?|Kann ich es stornieren?|Wie teuer ist das?|Bist du dir sicher?",
  ],
  Italian: ["Fate confezioni regalo?|Dov'è il mio ordine?", "Quanto costa?|Sei sicuro?|E per i bambini?"],
  Russian: [
    "У вас есть подарочная упаковка?|Сколько стоит доставка?|Как сменить пароль?",
    "Сколько это стоит?|Вы уверены?|А для детей?",
  ],
  Chinese: [
    "你们提供礼品包装吗？|退款需要多久？|怎么修改密码？|可以退货吗？|我应该怎么申请发票？",
    "多少钱？|你确定吗？|为什么？|那儿童呢？|它可以回收吗？|价格是多少？|需要多长时间？|儿童票呢？",
  ],
  Japanese: [
    "ギフト包装はありますか？|返金にはどのくらいかかりますか？|パスワードを変更するには？|店はどこのビルですか？",
    "いくらですか？|本当ですか？|なぜ？|それは返品できますか？|値段は？|もっと詳しく教えてください",
  ],
  Korean: ["선물 포장 되나요?|비밀번호는 어떻게 바꾸나요?", "얼마예요?|확실해요?|그럼 어린이는요?|왜요?"],
  "languages that are not listed": [
    "Hebben jullie cadeauverpakking?|Czy oferujecie pakowanie na prezent?|هل لديكم خدمة تغليف الهدايا؟|क्या आप उपहार पैकिंग करते हैं?|มีบริการห่อของขวัญไหมครับ",
    "Hoeveel kost het?|Ile to kosztuje?|هل أنت متأكد؟|इसकी कीमत क्या है?|ราคาเท่าไหร่|Emin misin?",
  ],
};

test.each(Object.entries(MESSAGES))("in %s, only the follow-ups get context", async (_, [alone, leaning]) => {
  const [opening, ...others] = alone.split("|");
  const withContext: string[] = [];
  for (const message of [...others, ...leaning.split("|")])
    if ((await contextOf(message, opening)).length > 0) withContext.push(message);
  expect(withContext).toEqual(leaning.split("|"));
});

test("the context is the question that opened the subject and the latest that named anything", async () => {
  const history = [
    "Where is my order?",
    "Do you sell pianos?",
    "Are they tuned?",
    "And grand ones?",
    "Really?",
  ];
  expect(await contextOf("Why?", ...history)).toEqual(["Do you sell pianos?", "And grand ones?"]);
});

test("a greeting is no context", async () => {
  expect(await contextOf("What's the price?", "Hello!")).toEqual([]);
});

test.each([
  [["Hello!", "What are your fees?"], "Are you sure?", ["What are your fees?"]],
  [["¿Puedo cancelar?", "¿De verdad?"], "¿Estás seguro?", ["¿Puedo cancelar?"]],
  [["Do you sell pianos?", "What's the price?"], "Really?", ["Do you sell pianos?", "What's the price?"]],
  [["Do you sell pianos?", "What's the price?"], "How long does it take?", ["Do you sell pianos?"]],
])("after %j, %j leans on %j", async (history, question, context) => {
  expect(await contextOf(question, ...history)).toEqual(context);
});
