// The small words by which a message shows whether it stands alone. `_` joins the words of a phrase.

export interface Language {
  /** At the start of a message, they carry on from the last one: "and", "what about". */
  openers: string;
  /** They stand for something named before: "it", "those", "else". */
  pointers: string;
  /** Pointers that are nothing else. "That" may also begin a clause. */
  pronouns?: string;
  /** They tie a message to the speaker or the business, and not to the last subject: "my", "you". */
  persons: string;
  /** Before a lone noun, they take it as known: "Who was the leader?". Not so in every language that has them. */
  articles?: string;
  /** They fit any subject, and so name none: "price", "size", "cancel". */
  aspects: string;
  /** They are about the last answer itself: "sure", "mean", "example". */
  reactions: string;
  /** Grammar and politeness. */
  fillers: string;
  /** At the start of a message, they make it a question even without its mark: "how", "can". */
  askers?: string;
  /** With these an assistant asks for something: "please provide". */
  requests?: string;
  /** With these it invites a new subject: "anything else". */
  offers: string;
}

export const LANGUAGES: Record<string, Language> = {
  english: {
    openers: `and but so or then what_about how_about no not_quite yes really interesting cool wow hmm oh
      even`,
    pronouns: "it they them he him she",
    pointers: `its their theirs his her this that these those there one ones else
      other others another such same instead either former latter meant mentioned said told otherwise
      as_well`,
    persons: "i my mine we our you your",
    aspects: `price prices cost costs fee fees type types kind kinds difference differences cause causes
      purpose role history origin future effect effects impact risk risks benefit benefits advantage
      advantages disadvantage disadvantages pros cons option options alternative alternatives step steps
      process size sizes colour colours color colors limit deadline work works happen happens happened take
      takes compare compared related used important popular common main best better good cheaper cheapest
      first second last next free available included time way ways arrive cancel use buy choose start fix
      charge charges extra expensive cheap exception exceptions have_to_pay feature features factor factors
      aspect aspects part parts component components variety varieties version versions category categories
      method methods approach approaches result results consequence consequences implication implications
      importance significance relationship evidence argument arguments criticism criticisms downside downsides
      drawback drawbacks requirement requirements characteristic characteristics uses side_effects affect
      affects differ differs improve improves similar famous typical notable major key recent modern biggest
      largest smallest newest oldest latest fastest easiest safest worst worse bigger smaller faster safer`,
    reactions: `example examples reason reasons detail details mean means sure true right correct wrong
      certain positive serious seriously exactly source elaborate clarify repeat check double_check
      understand rephrase summarize summarise believe sound sounds try_again retry resume keep_going carry_on
      left_off your_answer your_reply`,
    articles: "the",
    fillers: `a an some any all not me us am was were be been being did have has had
      will would shall should may might must of to in on at by for from with without about into as up
      out than between if because very just also too still again now much many more most long often far soon
      whom whose s t m d ll re ve don didn doesn isn aren wasn won hi
      hello hey good_morning please thanks thank_you ok okay yeah great get need want like know think tell
      give show explain describe help say go_on continue different both is_there are_there there_is
      there_are there_s there_was there_be hi_there one_of it_possible_to it_ok_to it_okay_to it_take_to
      it_cost_to it_mean_to it_look_like it_looks_like it_seems this_morning this_week this_month this_year
      can_you could_you do_you_know you_sure it_free_to it_safe_to it_necessary_to whats dont didnt
      absolutely completely totally quite 100_sure how_come since says sorry r u`,
    askers: "what which who when where why how can could do does is are",
    requests: `please_provide please_share please_send please_give please_tell please_confirm please_enter
      please_specify i_need_your i_ll_need i_need_to_know let_me_know`,
    offers: `anything_else something_else else_can other_questions more_questions further_questions any_questions
      can_i_help may_i_help can_i_assist may_i_assist can_i_do_for that_help this_help answer_your_question
      let_me_know_if`,
  },
  spanish: {
    openers: "y pero entonces o sí en_serio",
    pointers: `eso esto ese esa esos esas este esta estos estas ello él ella ellos ellas allí ahí otro otra
      otros otras mismo misma lo hacerlo usarlo cambiarlo cancelarlo devolverlo`,
    persons: "yo mi mis tengo puedo quiero necesito tienen venden hacen ofrecen aceptan",
    aspects: `precio cuesta cuestan vale coste costo tarda tardan dura tiempo tipos diferencia ventajas
      opciones llegar cancelar usar comprar funciona gratis mejor cobran caro cara tengo_que_pagar`,
    reactions: "ejemplo significa seguro segura verdad entiendo",
    fillers: `el la los las un una unos unas de del a al en con por para sin sobre que qué cuál cuáles
      cuánto cuánta cuántos cómo cuándo dónde quién es son está estás están hay se me te le su sus no si más
      muy puede puedes dime hola gracias favor tiene usted algún completamente totalmente`,
    requests: "indícame indíqueme facilítame necesito_tu necesito_su",
    offers: "algo_más otra_pregunta otra_cosa puedo_ayudarte puedo_ayudarle",
  },
  portuguese: {
    openers: "e mas então ou sim sério",
    pointers: `isso isto disso nisso esse essa esses essas este esta ele ela eles elas dele dela deles delas
      lá outro outra outros outras mesmo lo la`,
    persons: "eu meu minha meus minhas tenho posso quero preciso faço vocês",
    aspects: `preço custa custam custo valor taxa demora leva tempo prazo tipos diferença vantagens opções
      chegar cancelar usar comprar funciona grátis melhor fica caro`,
    reactions: "exemplo significa certeza verdade entendi",
    fillers: `o a os as um uma de do da dos das em no na nos nas ao com por para sem sobre que quê qual
      quais quanto quantos como quando onde quem é são está estão tem há se me você seu sua não mais muito
      pode olá oi obrigado obrigada favor algum assim absoluta`,
    requests: "informe preciso_do_seu",
    offers: "mais_alguma algo_mais outra_dúvida posso_ajudar",
  },
  french: {
    openers: "et mais alors donc ou non oui vraiment ah_bon",
    pointers: "ça ca cela ceci celui celle ceux celles cet cette ces ils elles lui leur là autre autres même",
    persons: "je j mon ma mes nous vous votre vos",
    aspects: `prix coûte coûtent coût frais temps délai prend types différence avantages options marche
      arriver annuler fonctionne gratuit tarif cher payant`,
    reactions: "exemple sûr sûre vrai certain certaine comprends",
    fillers: `le la les l un une des de du d à au aux en y dans avec pour par sur sans que qu quoi quel
      quelle quels quelles combien comment quand où qui pourquoi est sont êtes es tu c ce il elle t a ai
      avez ne n pas plus me m moi se s puis peux peut bonjour merci`,
    requests: "veuillez",
    offers: "autre_chose autre_question autres_questions vous_aider",
  },
  german: {
    openers: "und aber also oder dann nein ja wirklich was_ist_mit",
    pointers: `es er ihn ihm dies diese dieser dieses dort dafür davon damit dazu darüber andere anderen
      sonst kostet_das dauert_das geht_das gilt_das`,
    persons: "ich mein meine meinen meinem meiner wir sie ihr ihre",
    aspects: `preis kostet kosten gebühr dauert arten unterschied vorteile optionen funktioniert kostenlos
      teuer hoch extra`,
    reactions: "beispiel bedeutet sicher stimmt verstehe",
    fillers: `der die das den dem des ein eine einen einem einer von vom zu zum zur in im an am auf mit für
      bei nach was welche welcher wie viel lange wann wo wer warum wieso ist sind bist du hat haben kann
      können wird nicht mehr auch noch mir mich man sich gibt_es hallo danke bitte wieviel dir da ganz
      es_möglich`,
    requests: "nennen_sie bitte_geben_sie",
    offers: "noch_etwas sonst_noch weitere_fragen ihnen_helfen dir_helfen",
  },
  italian: {
    openers: "e ma allora quindi o sì davvero",
    pointers: `questo questa questi queste quello quella quelli ciò esso lui lei loro lì ne altro altra
      altri stesso`,
    persons: "io mio mia miei mie ho posso voglio avete vendete fate",
    aspects: "prezzo costa costano costo tempo vuole tipi differenza vantaggi funziona gratis caro viene",
    reactions: "esempio sicuro sicura vero capito",
    fillers: `il lo la i gli le l un una di del della dei a al alla da in nel con per su che cosa qual quale
      quali quanto come quando dove chi perché è sono sei c ci si mi non più può ciao grazie favore proprio`,
    offers: "qualcos_altro altre_domande posso_aiutarti posso_aiutarla",
  },
  russian: {
    openers: "а и но тогда или нет да правда",
    pointers: "это этот эта эти этого этом он она оно они его её ее их там туда другой другие ещё еще такой",
    persons: "я мой моя моё мои мою меня мы вы вас ваш ваши",
    aspects: "цена стоит стоят стоимость времени займёт виды разница работает бесплатно платно дорого долго",
    reactions: "пример значит уверен уверены точно понял поняла",
    fillers: `в на с к о по за из у для от до не ли что как какой какая какие сколько когда где кто почему
      зачем есть можно мне ты подробнее привет здравствуйте спасибо пожалуйста`,
    requests: "укажите сообщите",
    offers: "что_нибудь_ещё что_то_ещё другие_вопросы могу_помочь",
  },
  chinese: {
    openers: "那 那么 那麼 还有 還有 但是 可是 所以 然后 不是 不对 真的",
    pointers: "它 他 她 这 這 那个 那個 那些 那里 那样 其 该 别的 另 刚才 呢",
    persons: "我 你们 你們",
    aspects: `价格 價格 价钱 钱 錢 费用 費用 收费 免费 时间 時間 种类 类型 区别 优点 缺点 好处 历史 作用
      影响 取消 用 买 到 长 等 颜色 尺寸 贵 貴 几天 额外`,
    reactions: "例子 举例 原因 意思 确定 確定 详细 具体 肯定 明白 一遍",
    fillers: `的 了 吗 嗎 吧 啊 呀 是 有 在 和 与 也 都 还 就 不 没 要 会 能 可以 应该 應該 需要 请 请问 你
      您 们 个 些 一 一下 什么 什麼 为什么 為什麼 怎么 怎麼 怎么样 怎样 如何 多少 多久 多长 哪 哪里 谁 几
      时候 告诉我 说 再 好 对 嗯 谢谢`,
    requests: "请提供",
    offers: "其他问题 别的问题 还有什么 可以帮",
  },
  japanese: {
    openers: "では じゃあ それで でも あと なら いいえ はい",
    pointers: "それ その そこ そちら そう これ この あれ あの 彼 他の ほか 同じ さっき の場合",
    persons: "私 僕 自分",
    aspects: "値段 価格 料金 費用 無料 時間 期間 種類 違い 方法 届 使 買 色 サイズ キャンセル 有料 高い 何日",
    reactions: "例 理由 原因 意味 本当 確か 詳 具体的 間違い",
    fillers: "どこ 何 誰 教え 願 必要 可能",
    offers: "他に ほかに お手伝い",
  },
  korean: {
    openers: "그럼 그러면 그리고 그런데 근데 아니 정말 진짜",
    pointers: "그거 그것 그건 그게 그걸 이거 이것 이건 거기 다른",
    persons: "제가 내가 저는",
    aspects: "가격 비용 요금 무료 시간 종류 차이 걸리 걸려",
    reactions: "이유 확실 뜻",
    fillers: `은 는 이 가 을 를 에 도 요 나요 예요 인가요 해요 하나요 할 수 있 어 합니까 입니까 얼마 얼마나
      왜 언제 어디 어떻게 무엇 뭐 네 한가요 되나요 무슨 이에요 안녕하세요 감사합니다`,
    offers: "더_궁금 더_필요 도와드릴",
  },
};
