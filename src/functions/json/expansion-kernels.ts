import type { Kernel, KernelResults } from '../../engine/kernel.js';
import { ByteItems, hasEscape, OPEN_ARRAY, OPEN_OBJECT } from './byte-items.js';

const [QUOTE, LETTER_N] = [0x22, 0x6e];

/** What a routine gives for each item of a container. */
export interface ItemParts {
  readonly keys?: boolean;
  readonly values?: 'json' | 'text';
}

/** With `keys` it takes objects, and otherwise arrays. */
export function expansionKernel({ keys = false, values }: ItemParts): Kernel {
  const items = new ByteItems();
  return (bytes, start, _end, results) => {
    if (!items.open(bytes, start, keys ? OPEN_OBJECT : OPEN_ARRAY)) return false;
    while (items.next()) {
      if (keys && !addAsText(bytes, items.keyStart, items.keyEnd, results)) return false;
      if (values === 'json') results.add(bytes, items.start, items.end);
      else if (values && !addAsText(bytes, items.start, items.end, results)) return false;
    }
    return true;
  };
}

/** As `->>` gives a value. False for an escape that may be one which no text can hold. */
export function addAsText(bytes: Buffer, start: number, end: number, results: KernelResults): boolean {
  if (bytes[start] === LETTER_N) results.addText(null);
  else if (bytes[start] !== QUOTE) results.add(bytes, start, end);
  else if (!hasEscape(bytes, start, end)) results.add(bytes, start + 1, end - 1);
  else {
    const token = bytes.toString('utf8', start, end);
    if (/\\u(0000|d[89a-f])/i.test(token)) return false;
    results.addText(JSON.parse(token) as string);
  }
  return true;
}
