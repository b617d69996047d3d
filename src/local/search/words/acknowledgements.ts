import { lazy } from "../../../support/lazy.js";
import { foldForSearch } from "../../../support/text/fold-for-search.js";
import { splitWords } from "../../../support/text/words.js";

/** Yes, no, thanks and their like, a language or two on each line. A hyphen stands for a space. */
const PHRASES = `
  ok okay okey oki k kk yes yeah yea yep yup no nope nah sure fine good great nice cool perfect awesome excellent
    right alright all-right correct exactly agreed understood noted done got-it gotcha i-see i-understand will-do
    sounds-good looks-good all-good very-good makes-sense that-makes-sense that-works that-helps that's-all that's-fine
    that's-great that's-right it's-ok that's-ok of-course no-problem no-worries never-mind go-ahead go-on please
    thanks thank-you thx ty many-thanks a-lot so-much very-much for-your-help for-the-help cheers oh ah hm mhm wow lol
  sí vale claro bueno bien muy-bien está-bien de-acuerdo entendido entiendo perfecto listo dale genial gracias muchas por-favor
  sim não tá está-bem tudo-bem bom certo beleza entendi perfeito ótimo combinado valeu obrigado obrigada muito pode-ser
  oui ouais non d'accord très-bien parfait compris entendu ça-marche c'est-bon super merci beaucoup
  ja nein gut sehr-gut klar alles-klar genau in-ordnung verstanden passt prima perfekt danke schön vielen-dank bitte
  va-bene bene d'accordo capito ho-capito perfetto grazie mille nee goed oké akkoord bedankt dank-je dank-u wel
  nej nei tack tak takk okej kyllä joo ei kiitos selvä igen nem köszönöm köszi rendben
  nie dobrze dobra jasne rozumiem dzięki dziękuję ano ne dobře děkuji díky da nu bine mulțumesc mersi hvala
  да нет ок окей ага угу хорошо ладно понятно понял поняла ясно отлично конечно спасибо большое так ні добре гаразд дякую
  ναι όχι εντάξει ευχαριστώ πολύ evet hayır tamam peki olur anladım teşekkürler teşekkür-ederim sağol çok
  نعم لا حسنا طيب تمام أوكي ماشي موافق أجل شكرا جزيلا بله آره نه باشه ممنون مرسی جی ہاں ٹھیک-ہے شکریہ
  כן לא טוב בסדר אוקיי סבבה הבנתי תודה רבה
  हाँ हां जी नहीं ठीक ठीक-है अच्छा ओके धन्यवाद शुक्रिया haan theek-hai accha হ্যাঁ না ঠিক-আছে ধন্যবাদ சரி ஆம் நன்றி
  ya iya tidak oke baik siap terima-kasih makasih oo opo sige salamat ndiyo sawa asante sana
  vâng dạ không được rồi cảm-ơn ใช่ ไม่ ได้ โอเค ตกลง ขอบคุณ ครับ ค่ะ คะ
  好 的 是 对 對 行 嗯 哦 啊 吧 了 呀 可以 不 不用 没问题 沒問題 明白 知道 我知道 了解 懂 收到 谢谢 謝謝 谢谢你 多谢 感谢
  はい いいえ ええ うん 分かりました わかりました わかった 承知 しました です なるほど 大丈夫 オーケー オッケー そう そうですね
    どうも ありがとう ございます ございました お願いします
  네 예 응 넵 아니요 아니오 그래 그래요 좋아 좋아요 알겠습니다 알겠어요 알았어 괜찮아요 오케이 감사합니다 고맙습니다 고마워 고마워요`;

const MAX_LENGTH = 60;

/** A stretched letter counts once, so that "okkk" is "ok". */
const piecesOf = (text: string): string[] =>
  splitWords(
    foldForSearch(text)
      .replace(/['’]/g, "")
      .replace(/(\p{L})\1{2,}/gu, "$1"),
  );

/** For each phrase, a bit for each language that has it. */
const known = lazy(() => {
  const phrases = new Map<string, number>();
  for (const [place, line] of PHRASES.trim()
    .split(/\n(?! {4})/)
    .entries()) {
    for (const phrase of `ok ${line.trim()}`.split(/\s+/).map((one) => piecesOf(one).join(" ")))
      phrases.set(phrase, (phrases.get(phrase) ?? 0) | (1 << place));
  }
  return phrases;
});

/** Whether a text is nothing but acknowledgements in one language, such as "Ok, thanks!". */
export function isAcknowledgement(text: string): boolean {
  if (text.length > MAX_LENGTH) return false;
  const pieces = piecesOf(text);
  // For each place, the languages in which all before it is acknowledgement.
  const upTo = new Int32Array(pieces.length + 1);
  upTo[0] = -1;
  for (const [start, languages] of upTo.entries()) {
    for (let end = start + 1; languages !== 0 && end <= pieces.length; end++)
      (upTo[end] as number) |= languages & (known().get(pieces.slice(start, end).join(" ")) ?? 0);
  }
  return pieces.length > 0 && upTo[pieces.length] !== 0;
}
