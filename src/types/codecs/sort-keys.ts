/** Strings whose code point order is the order of numbers. No key is a prefix of another, so they may be joined. */

const LENGTH_DIGITS = 6;

/** For a 64-bit integer. */
export function integerSortKey(value: bigint): string {
  return (value + 2n ** 63n).toString(16).padStart(16, '0');
}

/** For a numeric's text: its class, the length of its whole part, and its digits. Negative ones are complemented. */
export function numericSortKey(text: string): string {
  if (text === '-Infinity') return '0';
  if (text === 'Infinity') return '3';
  if (text === 'NaN') return '4';
  const [whole, fraction = ''] = text.replace('-', '').split('.');
  const sized = String(whole.length).padStart(LENGTH_DIGITS, '0') + whole + fraction.replace(/0+$/, '');
  return text.startsWith('-') ? `1${sized.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : `2${sized} `;
}
