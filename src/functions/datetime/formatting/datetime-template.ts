import { cached, literalAt } from './template.js';

export interface DatetimePattern {
  readonly kind: 'pattern';
  /** In upper case. */
  readonly key: string;
  readonly spelling: string;
  /** FM: no padding. */
  readonly fill: boolean;
  /** TM: names are not padded. */
  readonly translated: boolean;
  readonly ordinal?: string;
}

export type DatetimeNode = DatetimePattern | { readonly kind: 'text' | 'separator'; readonly text: string };

/** Longer keys come before those that they begin with. */
const KEYS = String.raw`A\.D\.|A\.M\.|AD|AM|B\.C\.|BC|CC|DAY|DDD|DD|DY|D|FF[1-6]|FX|HH24|HH12|HH|IDDD|ID|IW|IYYY|IYY|IY|I|J|MI|MM|MONTH|MON|MS|OF|P\.M\.|PM|Q|RM|SSSSS|SSSS|SS|TZH|TZM|TZ|US|WW|W|Y,YYY|YYYY|YYY|YY|Y`;
const PATTERN = new RegExp(`(FM|fm|TM|tm)?(?:(Day|Dy|Month|Mon|${KEYS}|${KEYS.toLowerCase()})(TH|th|SP)?)?`, 'y');

export const parseDatetimeTemplate = cached((template): readonly DatetimeNode[] => {
  const nodes: DatetimeNode[] = [];
  for (let at = 0; at < template.length;) {
    PATTERN.lastIndex = at;
    const [all, prefix = '', spelling, suffix] = PATTERN.exec(template)!;
    at += all.length;
    if (spelling) {
      const [fill, translated] = ['FM', 'TM'].map((name) => prefix.toUpperCase() === name);
      const ordinal = suffix === 'SP' ? undefined : suffix;
      nodes.push({ kind: 'pattern', key: spelling.toUpperCase(), spelling, fill, translated, ordinal });
    } else if (at < template.length) {
      const { characters, quoted, end } = literalAt(template, at);
      for (const text of characters) nodes.push({ kind: !quoted && isSeparator(text) ? 'separator' : 'text', text });
      at = end;
    }
  }
  return nodes;
});

/** White space or ASCII punctuation. */
export function isSeparator(character: string): boolean {
  return /^[\t-\r -/:-@[-`{-~]/.test(character);
}
