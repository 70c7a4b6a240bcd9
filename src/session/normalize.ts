import { endOfComment } from '../planner/parse/number-junk.js';

const LONGEST_KEPT = 4096;
const NAME = String.raw`[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*`;

/** A token that the cut at `LONGEST_KEPT` has left open runs to the end. */
const TOKEN = new RegExp(
  [
    String.raw`(?<space>\s+|--.*|/\*)`,
    String.raw`(?<string>[eE]'(?:[^'\\]|\\[^]?|''|'\s*\n\s*')*(?:'|$)|(?:[bBxXnN]|[uU]&)?'(?:[^']|'')*(?:'|$))`,
    String.raw`(?<dollar>\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$)[^]*?(?:\k<dollar>|$)`,
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`,
    String.raw`(?<name>${NAME})`,
    String.raw`"[^"]*(?:"|$)|\$\d+|[^]`,
  ].join('|'),
  'y',
);

/** A minus sign after one of these belongs to its number. */
const BEFORE_OPERAND = /^([^\w)\]"$?]|select|where|and|or|then|else|when|between|limit)$/;

export interface NormalizedText {
  /** With `$1`, `$2` and so on for its constants, and no comments. */
  readonly text: string;
  /** The same for statements that differ only in constants, spacing, comments and the case of unquoted words. */
  readonly key: string;
}

/** The start of a statement without its constants, which is where passwords and personal data stand. */
export function normalize(sql: string): NormalizedText {
  const source = sql.slice(0, LONGEST_KEPT);
  /** A constant is undefined. */
  const shown: (string | undefined)[] = [];
  const keys: string[] = [];
  let lastParameter = 0;
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(source));) {
    const [token] = match;
    const { space, string, dollar, number, name } = match.groups as Partial<Record<string, string>>;
    if (token === '/*') TOKEN.lastIndex = endOfComment(source, match.index);
    if (space) {
      if (shown.at(-1) !== ' ') shown.push(' ');
    } else if (string ?? dollar ?? number ?? (name && /^(true|false)$/i.test(name))) {
      const isSigned = number && shown.at(-1) === '-' && BEFORE_OPERAND.test(keys.at(-2) ?? '');
      if (isSigned) [shown.length, keys.length] = [shown.length - 1, keys.length - 1];
      shown.push(undefined);
      keys.push('?');
    } else {
      if (token.startsWith('$')) lastParameter = Math.max(lastParameter, Number(token.slice(1)));
      shown.push(token);
      if (token !== ';') keys.push(name ? name.toLowerCase() : token);
    }
  }
  const text = shown.map((token) => token ?? `$${++lastParameter}`).join('');
  return { text: text.replace(/^ |[ ;]+$/g, ''), key: keys.join(' ') };
}
