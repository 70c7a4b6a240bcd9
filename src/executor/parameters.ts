import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { parseText } from '../types/text-form.js';
import { rejectNul } from '../types/utf8.js';
import type { Value } from '../types/value.js';

/** A parameter's text, or the way to write it once its type is known. */
export type Parameter = string | null | ((type: PgType) => string | null);

export function checkParameterCount(given: number, types: readonly PgType[], statement = ''): void {
  if (given === types.length) return;
  const message = `bind message supplies ${given} parameters, but prepared statement "${statement}" requires ${types.length}`;
  throw new PgError('protocol_violation', message);
}

export function readTextParameters(
  types: readonly PgType[],
  parameters: readonly Parameter[],
  format: FormatContext,
): Value[] {
  checkParameterCount(parameters.length, types);
  const texts = parameters.map((given, i) => (typeof given === 'function' ? given(types[i]) : given));
  return texts.map((text, i) => (text === null ? null : (rejectNul(text), parseText(types[i], text, format))));
}
