/** JSON that also carries the values of rows exactly: bigints, bytes, NaN, the infinities, -0 and undefined. */

const TAG = '\u0001';

export function encodeMessage(message: unknown): string {
  return JSON.stringify(tagged(message));
}

/** Each string that starts with the tag gets a letter for its type, a real string too. */
function tagged(value: unknown): unknown {
  if (value === undefined) return `${TAG}u`;
  if (typeof value === 'bigint') return `${TAG}i${value}`;
  if (typeof value === 'string') return value.startsWith(TAG) ? `${TAG}s${value}` : value;
  if (Object.is(value, -0)) return `${TAG}n-0`;
  if (typeof value === 'number') return Number.isFinite(value) ? value : `${TAG}n${value}`;
  if (value instanceof Uint8Array) return `${TAG}b${Buffer.from(value).toString('base64')}`;
  return mapChildren(value, tagged);
}

export function decodeMessage(text: string): unknown {
  return untagged(JSON.parse(text));
}

function untagged(value: unknown): unknown {
  if (typeof value !== 'string' || !value.startsWith(TAG)) return mapChildren(value, untagged);
  const text = value.slice(2);
  switch (value[1]) {
    case 'i':
      return BigInt(text);
    case 'n':
      return Number(text);
    case 'b':
      return Buffer.from(text, 'base64');
    case 's':
      return text;
    default:
      return undefined;
  }
}

function mapChildren(value: unknown, map: (child: unknown) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(map);
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, map(child)]));
}
