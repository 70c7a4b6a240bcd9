import { inetToBinary } from '../../../types/inet.js';

/** Strings whose code point order is Postgres's order of values that the engine holds as text. */

const JSON_TOKENS = /"(?:[^"\\]|\\.)*"|[^\s,:[\]{}"]+|[[\]{}]/g;
const COUNT_WIDTH = 10;

/** Values that differ only in the trailing zeros of their numbers are equal. */
export function canonicalJsonb(text: string): string {
  return text.replace(JSON_TOKENS, (token) => (/^-?\d+\./.test(token) ? token.replace(/\.?0*$/, '') : token));
}

/** By kind (null, string, number, boolean, array, object), then by size, then part by part. */
export function jsonbSortText(text: string): string {
  if (text === '[]') return '';
  const parts: string[] = [];
  const open: { at: number; count: number }[] = [];
  for (const [token] of canonicalJsonb(text).matchAll(JSON_TOKENS)) {
    if (token === ']' || token === '}') {
      const { at, count } = open[open.length - 1];
      open.pop();
      parts[at] += String(count).padStart(COUNT_WIDTH, '0');
      continue;
    }
    if (open.length > 0) open[open.length - 1].count++;
    if (token === '[' || token === '{') open.push({ at: parts.length, count: 0 });
    parts.push(tokenSortText(token));
  }
  return parts.join('');
}

function tokenSortText(token: string): string {
  if (token === 'null') return 'a';
  if (token.startsWith('"')) return `b${Buffer.from(JSON.parse(token) as string).toString('hex')} `;
  if (token === 'false' || token === 'true') return `d${token[0]}`;
  if (token === '[' || token === '{') return token === '[' ? 'e' : 'f';
  const negative = token.startsWith('-');
  const digits = negative ? token.slice(1) : token;
  const sized = String(digits.split('.')[0].length).padStart(COUNT_WIDTH, '0') + digits;
  return negative ? `c-${sized.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : `c0${sized} `;
}

/** By family, then the bits of the network, then the whole address. */
export function inetSortText(text: string): string {
  const [family, mask, , , ...address] = inetToBinary(text, false);
  const bits = address.map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return `${family}${bits.slice(0, mask)} ${bits}`;
}

/** By the time in UTC, then by the zone from east to west. */
export function timetzSortText(text: string): string {
  const [time, sign, zone] = text.split(/([+-])/);
  const seconds = (clock: string): number =>
    clock.split(':').reduce((total, part, index) => total + Number(part) * 60 ** (2 - index), 0);
  const west = seconds(zone) * (sign === '+' ? -1 : 1);
  const day = 86400;
  return `${(seconds(time) + west + day).toFixed(6).padStart(13, '0')}${String(west + day).padStart(6, '0')}`;
}
