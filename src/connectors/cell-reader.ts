import { isUtf8 } from 'node:buffer';
import { DEFAULT_FORMAT } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import { withTypmod, type PgType } from '../types/pg-type.js';
import { compareValues } from '../types/compare.js';
import { parseText } from '../types/text-form.js';
import type { Value } from '../types/value.js';
import type { Findings, ReadColumn, SourceColumn } from './connector.js';

/** Reads one value that is not NULL from a driver's buffer. */
export type CellReader = (bytes: Buffer, start: number, end: number) => Value;

const WIDER: Record<string, readonly string[] | undefined> = {
  int2: ['int4', 'int8', 'numeric'],
  int4: ['int8', 'numeric'],
  int8: ['numeric'],
  text: ['varchar'],
  varchar: ['text'],
};

/** Whether `type` holds every value of the column unchanged, so that the source can work on it in our place. */
export function holdsExactly(column: SourceColumn, type: PgType): boolean {
  const { labels } = type.element ?? type;
  if (type.base) return false;
  if (labels) {
    const theirs = column.enum?.labels;
    return !type.element === !column.type.element && JSON.stringify(theirs) === JSON.stringify(labels);
  }
  if (type.oid === column.type.oid) return type.typmod < 0 || type.typmod === column.type.typmod;
  return type.typmod < 0 && (WIDER[column.type.kind]?.includes(type.kind) ?? false);
}

export function unfit(findings: Findings, reason: string): null {
  findings.unfit ??= reason;
  return null;
}

/** Text as a pod can hold it. */
export function stringReader(findings: Findings): (bytes: Buffer, start: number, end: number) => string | null {
  return (bytes, start, end) => {
    const text = bytes.toString('utf8', start, end);
    if (text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) return unfit(findings, 'it is not valid UTF-8');
    if (!text.includes('\0')) return text;
    findings.replaced++;
    return text.replaceAll('\0', '\ufffd');
  };
}

/** The general way in: the type's own input function. A value that it would round is unfit. */
export function textParser({ source, type, findings }: ReadColumn): (text: string) => Value {
  const unlimited = type.typmod >= 0 && !holdsExactly(source, type) ? withTypmod(type, -1) : undefined;
  return (text) => {
    try {
      const value = parseText(type, text, DEFAULT_FORMAT);
      if (type.kind === 'numeric' && type.typmod >= 0 && value === 'NaN') return unfit(findings, 'it is NaN');
      if (unlimited && compareValues(unlimited, value, parseText(unlimited, text, DEFAULT_FORMAT)) !== 0) {
        return unfit(findings, `${text} would be rounded`);
      }
      return value;
    } catch (error) {
      if (error instanceof PgError) return unfit(findings, error.message);
      throw error;
    }
  };
}

export function parsingReader(column: ReadColumn): CellReader {
  const [read, parse] = [stringReader(column.findings), textParser(column)];
  return (bytes, start, end) => {
    const text = read(bytes, start, end);
    return text === null ? null : parse(text);
  };
}
