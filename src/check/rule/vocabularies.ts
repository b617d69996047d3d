// The words that the rule knows. A word that is not here can only make it unsure, in any language.

/** Each list is separated by commas. Small talk is separated by spaces, since any order of its words will do. */
export interface Vocabulary {
  /** What separates thousands. */
  thousands: "," | ".";
  /** Two to twelve. "One" is too often an article. */
  numbers: string;
  /** Left out of every text. */
  fillers: string;
  /** An answer may add these, but not drop them: "at our cost" is not "at your cost". */
  additions: string;
  yes: string;
  no: string;
  negations: string;
  /** May stand before or after a fact, in its sentence. */
  courtesies: string;
  /** A sentence of these words alone says nothing about a fact. */
  smallTalk: string;
  /** These ask for an amount or a time. */
  questionWords: string;
  ignorance: string;
}

export const ENGLISH: Vocabulary = {
  thousands: ",",
  numbers: "two,three,four,five,six,seven,eight,nine,ten,eleven,twelve",
  fillers: "a,an,the,is,are,do,does",
  additions: "your,our,and,will,currently,indeed,actually,exactly,please",
  yes: "yes",
  no: "no",
  negations: "not,no,never",
  courtesies:
    "sure,of course,certainly,absolutely,hello,hi,thanks,thank you,for asking,good news,good question,great question," +
    "unfortunately,sorry,i am sorry,i am afraid,note that,note,keep in mind that,just so you know,in short," +
    "feel free," +
    "according to policy,according to records,as per policy,based on information,answer,it,that",
  smallTalk:
    "let me us know if you need have has any anything else other more further question help hope this that it i can " +
    "with for to there today happy glad thanks thank asking reaching out ask assist assistance great good nice day",
  questionWords: "how,what,when",
  ignorance:
    "i do not know,i am not sure,i do not have,i have no,i can not help,i can not answer,i could not find",
};

const SPANISH: Vocabulary = {
  thousands: ".",
  numbers: "dos,tres,cuatro,cinco,seis,siete,ocho,nueve,diez,once,doce",
  fillers: "el,la,los,las,un,una,es,son",
  additions: "tu,tus,su,sus,nuestro,nuestra,y,actualmente",
  yes: "sí",
  no: "no",
  negations: "no,nunca",
  courtesies: "claro,por supuesto,hola,gracias,lamentablemente,lo siento,ten en cuenta que,según política",
  smallTalk:
    "puedo ayudarte ayudarle en con algo más espero que esto te le ayude si tienes necesitas otra pregunta avísame",
  questionWords: "cuánto,cuánta,cuántos,cuántas,cuál,cuándo,qué",
  ignorance: "no lo sé,no sé,no tengo información,no tengo esa información",
};

const PORTUGUESE: Vocabulary = {
  thousands: ".",
  numbers: "dois,três,quatro,cinco,seis,sete,oito,nove,dez,onze,doze",
  fillers: "o,a,os,as,um,uma,é,são",
  additions: "seu,sua,seus,suas,nosso,nossa,e,atualmente",
  yes: "sim",
  no: "não",
  negations: "não,nunca",
  courtesies: "claro,com certeza,olá,oi,obrigado,obrigada,infelizmente,de acordo com política",
  smallTalk:
    "posso ajudar em com algo mais alguma coisa espero ter ajudado se precisar de qualquer dúvida avise",
  questionWords: "quanto,quanta,quantos,quantas,qual,quando",
  ignorance: "não sei,não tenho informação,não tenho essa informação",
};

const FRENCH: Vocabulary = {
  thousands: ".",
  numbers: "deux,trois,quatre,cinq,six,sept,huit,neuf,dix,onze,douze",
  fillers: "le,la,les,l,un,une,est,sont",
  additions: "votre,vos,notre,nos,et,actuellement",
  yes: "oui",
  no: "non",
  negations: "ne,n,pas,jamais",
  courtesies: "bien sûr,bonjour,merci,malheureusement,désolé,veuillez noter que,selon politique",
  smallTalk:
    "puis je puisje vous aider autre chose j espère que cela aide si avez d autres questions bonne journée",
  questionWords: "combien,quel,quelle,quels,quelles,quand",
  ignorance: "je ne sais pas,je n ai pas cette information",
};

const GERMAN: Vocabulary = {
  thousands: ".",
  numbers: "zwei,drei,vier,fünf,sechs,sieben,acht,neun,zehn,elf,zwölf",
  // Its other articles tell who does what to whom.
  fillers: "die,das,ein,eine,ist,sind",
  additions: "ihr,ihre,unser,unsere,und,derzeit,aktuell,leider,bitte",
  yes: "ja",
  no: "nein",
  negations: "nicht,kein,keine,nie",
  courtesies: "gerne,gern,natürlich,selbstverständlich,hallo,guten tag,danke,vielen dank",
  smallTalk:
    "kann ich ihnen sonst noch helfen weiterhelfen hoffe hilft haben sie weitere fragen bei melden sich",
  questionWords: "wie,wann,was,welche",
  ignorance: "ich weiß es nicht,weiß ich nicht,keine informationen",
};

const ITALIAN: Vocabulary = {
  thousands: ".",
  numbers: "due,tre,quattro,cinque,sei,sette,otto,nove,dieci,undici,dodici",
  fillers: "il,lo,la,i,gli,le,l,un,una,è,sono",
  additions: "tuo,tua,suo,sua,nostro,nostra,e,attualmente",
  yes: "sì",
  no: "no",
  negations: "non,mai",
  courtesies: "certo,certamente,ciao,buongiorno,grazie,purtroppo,mi dispiace",
  smallTalk:
    "posso aiutarti aiutarla con in altro spero di essere stato utile se hai altre domande fammi sapere",
  questionWords: "quanto,quanta,quanti,quante,qual,quale,quando",
  ignorance: "non lo so,non ho informazioni",
};

const CHINESE: Vocabulary = {
  thousands: ",",
  numbers: "",
  fillers: "的",
  additions: "您",
  yes: "是的,是,对",
  no: "不是,不,不是的",
  negations: "不,没",
  courtesies: "好的,你好,当然,谢谢,抱歉,很抱歉,请注意,目前,根据规定,根据我们的政策,如有问题,其他问题",
  smallTalk: "希望 对 有 帮助 如 还 请 随时 联系 我们 吗",
  questionWords: "多少,多久,几,什么时候",
  ignorance: "不知道,不清楚,无法回答",
};

const JAPANESE: Vocabulary = {
  thousands: ",",
  numbers: "",
  fillers: "です,ます",
  additions: "",
  yes: "はい",
  no: "いいえ",
  negations: "ません,ではありません",
  courtesies:
    "こんにちは,もちろん,現在,ありがとうございます,お問い合わせ,他にご質問はありますか,よろしくお願いします",
  // Single kana would spell anything.
  smallTalk: "",
  questionWords: "",
  ignorance: "わかりません,分かりません",
};

export const VOCABULARIES = [ENGLISH, SPANISH, PORTUGUESE, FRENCH, GERMAN, ITALIAN, CHINESE, JAPANESE];
