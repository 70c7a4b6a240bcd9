export type SqlParameter = string | Buffer | null;

/** Runs one statement on a pod, near or far, and gives its rows as text. */
export type SqlLink = (sql: string, parameters?: readonly SqlParameter[]) => Promise<(string | null)[][]>;

/** The most bytes that one statement sends or fetches. */
export const PIECE_BYTES = 8 * 2 ** 20;

/** SQL for a timestamptz as whole microseconds since 1970, in text. */
export const microsSql = (column: string): string => `(extract(epoch FROM ${column}) * 1000000)::int8::text`;

export function timestampText(micros: bigint): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const seconds = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, -5);
  return `${seconds}.${String(fraction).padStart(6, '0')}Z`;
}
