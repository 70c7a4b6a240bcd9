/** Letters without their accents, and ASCII for other signs. Most follow from Unicode's decompositions. */
import { joinChecked } from '../../types/limits.js';
import { inPieces } from './characters.js';

const DROPPED_MARK = /[\u0300-\u0362\u20dd-\u20e0\u20e2-\u20e4]/;
const PLAIN_LETTER = /^[A-Za-zΑ-Ωα-ω]$/;

/** The code points, in hex, that become their compatibility decomposition. */
const COMPATIBLE = [
  'bc-be 132-133 17f 1c4-1cc 1f1-1f3 2024-2026 203c 2044 2047-2049 2100-2103 2105-2106 2109-210b',
  '210d-210e 2110-2113 2115-2116 2119-211d 2121 2124 2128 212c-212d 212f-2131 2133-2134 2139 213b',
  '2145-2149 2150-217f 2189 2474-24b5 2a74-2a76 3371-3377 337a 3380-3381 3383-338b 338e-3394',
  '3399-339a 339c-339e 33a9-33ad 33b0-33b1 33b3-33b5 33b7-33bb 33bd-33bf 33c2-33c5 33c7-33d6',
  '33d8-33dd fb00-fb06 fe10 fe13-fe16 fe19 fe30 fe35-fe38 fe47-fe48 fe50 fe52 fe54-fe57 fe59-fe5c',
  'fe5f-fe66 fe68-fe6b ff01-ff5e 1f100-1f10a 1f110-1f129',
];

/** A spelling, then the characters that get it although they have no such decomposition. */
const SPELLINGS = [
  "Е=Ё е=ё !=¡ \"=ʺ“”‟″〝〞 '=ʹʻʼʽˈ‘’‛′ 'n=ŉ ((=⦅｟ (C)=© (P)=℗ (R)=® ))=⦆｠ *=×⁎ +=˖ +/-=± ,=‚、︑﹑､ ,,=„",
  '-=\u00ad˗‐‑‒–—―−︱︲﹘ ->=￫ .=。︒｡ /=÷∕ 0=〇 :=ː <=˂‹〈︿ <-=￩ <<=«≪《︽ >=˃›〉﹀ >>=»≫》︾ ?=¿ [=⁅〔〘〚︹﹝ \\=∖',
  ']=⁆〕〙〛︺﹞ ^=˄ˆ `=ˋ A=Ⱥᴀ a=ᶏẚⱥ A/m=㏟ AA=Ꜳ aa=ꜳ AE=Æᴁ ae=æ AO=Ꜵ ao=ꜵ AU=Ꜷ au=ꜷ AV=ꜸꜺ av=ꜹꜻ AY=Ꜽ ay=ꜽ',
  'B=ƁƂɃʙᴃ b=ƀƃɓᵬᶀ C=ƇȻᴄꞒ c=ƈȼɕꞓ C/kg=㏆ CE=₠ Cr=₢ D=ÐĐƉƊƋᴅᴆꝹ d=ðđƌȡɖɗᵭᶁᶑꝱꝺ db=ȸ dz=ʣʥ E=ƐɆᴇ e=ɇɛᶒᶓⱸ',
  'F=ƑꜰꝻ f=ƒᵮᶂꝼ Fr.=₣ G=ƓǤɢʛꞠ g=ǥɠɡᶃꞡ H=ĦʜⱧꞪ h=ħɦɧⱨ hv=ƕ I=ƖƗɪᵻ i=ıɨᶖ J=Ɉᴊ j=ȷɉɟʝ K=ƘᴋⱩꝀꝂꝄꞢ',
  'k=ƙᶄⱪꝁꝃꝅꞣ L=ĿŁȽʟᴌⱠⱢꝆꝈ l=ŀłƚȴɫɬɭᶅⱡꝇꝉꝲ L.=₤ LL=Ỻ ll=ỻ ls=ʪ lz=ʫ M=ᴍⱮ m=ɱᵯᶆꝳ m/s=㎧ N=ŊƝɴꞐꞤ',
  'n=ŋƞȵɲɳᵰᶇꝴꞑꞥ O=ØᴏꝊꝌ o=øⱺꝋꝍ OE=Œɶ oe=œ OI=Ƣ oi=ƣ OO=Ꝏ oo=ꝏ P=Ƥᴘ℘ⱣꝐꝒꝔ p=ƥᵱᵽᶈꝑꝓꝕ pH=㏗ Pts=₧ Q=ꝖꝘ',
  'q=ĸʠꝗꝙ qp=ȹ R=ɌʀⱤꝶꞦ r=ɍɼɽɾᵲᵳᶉꝵꞧ rad/s=㎮ Rs=₹ Rx=℞ S=ⱾꜱꞨ s=ȿʂᵴᶊẜẝꞩ SS=ẞ ss=ß T=ŦƬƮȾᴛꞆ t=ŧƫƭȶʈᵵⱦꝷꞇ',
  'TH=ÞꝤꝦ th=þᵺꝥꝧ TL=₺ ts=ʦ U=Ʉᴜᵾ u=ʉᶙ ue=ᵫ V=ƲᴠỼꝞ v=ʋᶌỽⱱⱴꝟ V/m=㏞ VY=Ꝡ vy=ꝡ W=ᴡⱲ w=ⱳ x=ᶍℌ Y=ƳɎʏỾ',
  'y=ƴɏỿ Z=ƵȤᴢⱫⱿ z=ƶȥɀʐʑᵶᶎⱬ |=∣ ||=‖∥ ~=˜',
];

const withoutMarks = (text: string): string => text.replace(/\p{M}/gu, '');

function listedReplacements(): Map<string, string> {
  const listed = new Map<string, string>();
  for (const range of COMPATIBLE.join(' ').split(' ')) {
    const [first, last = first] = range.split('-').map((hex) => parseInt(hex, 16));
    for (let code = first; code <= last; code++) {
      const character = String.fromCodePoint(code);
      listed.set(character, withoutMarks(character.normalize('NFKD')).replace('⁄', '/'));
    }
  }
  for (const entry of SPELLINGS.join(' ').split(' ')) {
    const [spelling, characters] = entry.split('=');
    for (const character of characters) listed.set(character, spelling);
  }
  return listed;
}

let replacements: Map<string, string> | undefined;

function replacementOf(character: string): string {
  replacements ??= listedReplacements();
  const known = replacements.get(character);
  if (known !== undefined) return known;
  if (DROPPED_MARK.test(character)) return '';
  const base = withoutMarks(character.normalize('NFD'));
  // A character that is only another code for a composed letter is left as it is.
  if (!PLAIN_LETTER.test(base) || character.normalize('NFC') !== character) return character;
  replacements.set(character, base);
  return base;
}

export function unaccent(text: string): string {
  return joinChecked(inPieces(text, (piece) => piece.replace(/[^\0-\x7f]/gu, replacementOf)));
}
