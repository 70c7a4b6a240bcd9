import { PgError } from '../types/pg-error.js';

/** The fields that our errors and those of `pg` share. */
interface Report {
  readonly message?: string;
  readonly detail?: string;
  readonly hint?: string;
}

/** Text that cannot steer a terminal. Line breaks and tabs stay. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (character) =>
    character === '\r' ? '\\r' : `\\x${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

/** Writes to standard error, over a progress bar if one is showing. */
export function say(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(text)}\n`);
}

export function reportError(error: unknown): void {
  if (error instanceof PgError) return report('error', { ...error.fields, message: error.message });
  const isFault = error instanceof TypeError || error instanceof ReferenceError;
  report('error', isFault ? { message: error.stack } : error instanceof Error ? error : { message: String(error) });
}

export function reportNotice(notice: Report & { readonly severity?: string }): void {
  report(notice.severity?.toLowerCase() ?? 'notice', notice);
}

function report(level: string, { message, detail, hint }: Report): void {
  say(`${level}: ${message}`);
  if (detail) say(`detail: ${detail}`);
  if (hint) say(`hint: ${hint}`);
}

/** As `1 row` or `12,000 rows`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
