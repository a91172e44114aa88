/** What text looks like in each language that has a legacy code page. The orders of frequency are approximate. */

export interface Language {
  /** Primary subtags of BCP 47, joined by spaces. */
  codes: string;
  /** The code pages that it was written in. Each after the first was much rarer. */
  encodings: string[];
  /** How much rarer such books are than Western ones, as a natural logarithm. */
  rarity: number;
  /** In lower case, commonest first. For Chinese, Japanese and Korean, only the commonest characters. */
  letters: string;
  /** Spellings that it seldom or never has, matched against a word in lower case. */
  unlikely?: RegExp;
}

export const WESTERN = 'windows-1252';

const western = (codes: string, rarity: number, letters: string, unlikely?: RegExp): Language => ({
  codes,
  encodings: [WESTERN, 'cp850'],
  rarity,
  letters,
  unlikely,
});
const central = (codes: string, rarity: number, letters: string, unlikely?: RegExp): Language => ({
  codes,
  encodings: ['windows-1250', 'iso-8859-2', 'cp852'],
  rarity,
  letters,
  unlikely,
});
const cyrillic = (codes: string, rarity: number, letters: string, unlikely: RegExp): Language => ({
  codes,
  encodings: ['windows-1251', 'koi8-u', 'cp866'],
  rarity,
  letters,
  unlikely,
});
const only = (encoding: string, codes: string, rarity: number, letters: string, unlikely?: RegExp): Language => ({
  codes,
  encodings: [encoding],
  rarity,
  letters,
  unlikely,
});

const SIMPLIFIED = `的一是不了人我在有他这中大来上国个到说们为子和你地出道也时年得就那要下以生会自着去之过家学对可她里后小么心多天而能好都然
  没日于起还发成事只作当想看文无开手十用主行方又如前所本见经头面公同三已老从动两长知民样现分将外但身些与高意进把法此实回二理美点月明其种
  声全工己话儿者向情部正名定女问力机给等几很业最间新什打便位因重被走电四第门相次东政海口使教西再平真听世气信北少关并内加化由却代军产入先
  山五太水万市眼体别处总才场师书比住员九笑性通目华报立马命张活难神数件安表原车白应路期叫死常提感金何更反合放做系计或司利受光王果亲界及今
  京务制解各任至清物台象记边共风战干接它许八特觉望直服毛林题建南度统色字请交爱让认算论百吃义科怎元社术结六功指思非流每青管夫连远资队跟带
  花快条院变联言权往展该领传近留红治决周保达办运武半候七必城父强步完革深区即求品士转量空甚众技轻程告江语英基派满式李息写呢识极令黄德收脸
  钱党倒未持取设始版双历越史商千片容研像找友孩站广改议形委早房音火际则首单据导影失拿网香似斯专石若兵弟谁校读志飞观争究包组造落视济喜离虽
  坐集编宝谈府拉黑且随格尽剑讲布杀微怕母调局根曾准团段终乐切级克精哪官示冷域章节卷篇序录故梦楼春秋夜龙侠童诗歌云星雨雪古鬼魔刘陈播演游`;
const TRADITIONAL = `這來國個說們為時會著過學對裡後麼沒於還發當無開見經頭從動兩長樣現將與進實點種聲話兒問機給幾業間電門東聽氣關並內卻軍產
  萬體別處總場師書員華報馬張難數車應計親務記邊風戰許覺題統請愛讓認論義術結連遠資隊帶條變聯權該領傳紅決達辦運強區轉眾輕語滿寫識極黃臉錢黨設
  雙歷廣議際則單據導網專誰讀飛觀爭組視濟離雖編寶談隨盡劍講殺調準團終樂級節錄夢樓龍俠詩雲劉陳遊`;
const KANJI = `日本語私気円駅様続広売読話図県歩戦関対発実経済間時見言来長東車書後会国学上巻編第章節物夏目猫殺朗夜雨雪春秋冬川村田島郎藤宮
  井野木森屋家町`;
const HANGUL = `이다는의에을하고가지로한기서은사리도자를시어대인나수일그아정적들부해라게전상으있과보것만제구주스여장소우마내면요거성니었무
  비동미신원와국경개문화위세공연오없유생중조모치실계러드관했학선방간진용물않르회분안할바트저야음말된행때려름재차람영산단운데않입습합까터명
  심발작히크금속당식교목각반본법설파프카타피호루집날편권년월책랑별길꽃눈밤봄달왕남녀린님머두번째강김박최천청처출체초추태토통포표함현형환후`;

const unbroken = (lines: string): string => lines.replace(/\s/g, '');

export const LANGUAGES: Language[] = [
  western('en', 0.5, 'etaoinsrhldécumfëpgwybvkïxjqz', /ë\p{L}{2}/gu),
  western(
    'fr',
    0,
    'esaitnrulodécpmvèqfbghàjxêyçzôîâùûœïëkw',
    /à.|è(?![^aeiouy]{1,2}u?e|s$)|ê(?![tmcvlnpq][^aou])|ù.|ç[^aouû]|[^aeéoiu]ë|[êîâ]$/g,
  ),
  western('de', 0, 'enisratdhulcgmobüfkwäzvpößjyé', /^ß/g),
  western('es gl', 0, 'eaosrnidlctumpóíbágvéñyqhfúzjxü', /^ñ|ñ(?![aeiouáéíóú])|[^g]ü/g),
  western(
    'pt',
    0.5,
    'aeosridmntculpvãçgáíqbéfhóêzjõxúâôà',
    /à[^sq]|.à|ç[^aouãõáú]|õ[^e]|(?<!rm|nh|ç|cr)ã(?![oesz])|ê(?![nsmxe]|$)/g,
  ),
  western('it', 0.5, 'eaionlrtscdpumàvègùòhfbìzéq', /[àèìòù]\p{L}|[^ihs]ù|[^hftoi]è/gu),
  western('no nb nn da', 0, 'ertnsilaodkgmåøvfupbæhjycé', /ø[aeoíáéuø](?!n|r|t|$)|øí|æ(?![b-df-hj-np-tv-z])/g),
  western('sv', 0.5, 'eanrtsildomäkgöåvhfupbcyjxé'),
  western('fi', 1, 'aintesäloukmvrjhypödg'),
  western('nl af', 1, 'enatirodslghvkmubpwjëczféïóèöüê', /[^aeiou]ë/g),
  western('ca', 2, 'easirltnoucdmpvóíàbgéqfèhxòjçúïü', /è(?![^aeiou])/g),
  western(
    'is fo',
    1,
    'arnistulðgemkfvoáíhóþdjöbúyæépý',
    /^ð|[^aeiouyáéíóúýæörgfl]ð|ð[lm]|.þ|þ[^aeiouyáéíóúýæörvj]|ý.*ý/g,
  ),
  western('et', 3.5, 'aeistlunkomdrvghjpäõüböfšž', /õ$/g),
  central('pl', 2, 'aieoznwrscyktdłmpujlęąbgóżśhćńfź', /^[ąęńy]|[ćńśź][aeiouyąęó]/g),
  central('cs', 2, 'oeantvsilkrdíumpázjyěbcřhéčýžšůfgúňťóď', /^[ěůý]|[^bdfmnptv]ě|[čšžřc]ý|ř[yoó]/g),
  central('sk', 3.5, 'oaenirvtslkdmpuájzcíhbýčyúžšéťľfgňôóďäĺŕ', /^ý/g),
  central('hu', 3, 'eatlnskoizrémágybvdöhjőfóupcíüúű'),
  central('hr bs sl sr', 3, 'aioenjrstukvlmdpzgbčšcžhćfđ'),
  central('ro', 3.5, 'eiarntulcosăpdmţşîfvbâgzhj', /^[ăâ]|î$/g),
  cyrillic('ru', 1.5, 'оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфёъ', /^[ьъы]|[аеиоуыэюяь][ьъы]|[бвгджзклмнпрстфхцчшщ]й/g),
  cyrillic('uk be', 3, 'оаниівртескдулмпязьбгчйхцжюїшєщфыўэёґ', /^[ьиы]|[аеиіоуюяь]ь/g),
  cyrillic('bg sr mk', 3.5, 'аеоинтрсвлкдпмзяъубгчјцжйщшхфюћњљђьџ', /^[ьъ]|ь[^о]/g),
  only('windows-1253', 'el', 3, 'αοιετνρσκηπςμυλάίόέγδωήχθφύβώξζψϊΐϋ', /ς\p{L}|[άέήίόύώ].*[άέήίόύώ]/gu),
  only(
    'windows-1254',
    'tr',
    2.5,
    'aeinrlıkdmyutsboüşzgçhğvcöpfâjîû',
    /^ğ|[^aeıioöuüâ]ğ|[eiouöü][^aeıioöuü]*ı|ı[^aeıioöuü]*[eiu]/g,
  ),
  only('windows-1257', 'lt', 3.5, 'iasoetrnukmlpvdjėgšybųžąįcūčzęfh', /[ąęų]\p{L}{3}/gu),
  only('windows-1257', 'lv', 4, 'aisetrunāokmlpdvjēīzbgšcņūļfžķģčh'),
  only('windows-1257', 'et', 4, 'aeistlunkomdrvghjpäõüböfšž'),
  only('windows-1255', 'he yi', 2.5, 'יוהלארתמבשנעםדקחפכסגןטצזךףץ', /[םןךףץ]\p{L}|\p{L}[מנכצ]$/gu),
  only('windows-1256', 'ar fa ur', 3, 'اليمونرتبةعدسفهكقأحجشطصىخإزضذثئغءظآؤکپگچژ', /[ةى]\p{L}|^[ةىئؤء]/gu),
  only(
    'windows-874',
    'th',
    3.5,
    'านรอก่เงม้ัยวลีดทิตสะบปคหแพขจไช็ืูใุำโ์ผถึซธณศษญภฟฐฉฝ๊ๆฤฮ๋ฎฏฒฬฑฆฯฌ',
    /(?:^|[^ก-ฮ\p{M}])[\p{M}ะาำ](?<!าะ)|[เแโใไ](?![ก-ฮ])|[ัิีึืุู]{2}/gu,
  ),
  only('gb18030', 'zh', 2, unbroken(SIMPLIFIED)),
  only('big5', 'zh', 3, unbroken(SIMPLIFIED + TRADITIONAL)),
  { codes: 'ja', encodings: ['shift_jis', 'euc-jp'], rarity: 2.5, letters: unbroken(SIMPLIFIED + TRADITIONAL + KANJI) },
  only('cp949', 'ko', 2.5, unbroken(HANGUL)),
];
