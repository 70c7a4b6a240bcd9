/** jsonb's `@>` with a constant on its right, in the engine. */
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { parseJsonb } from '../../types/json/json-reader.js';
import { isContainer, JsonNumber, printJsonb, type Json } from '../../types/json/json-value.js';
import type { Lowering } from '../registry/routine.js';
import { enginePath, hasText, type Step } from './extraction-sql.js';

/** Each key and scalar of the constant becomes a part of the engine's SQL. */
const LONGEST_LOWERED = 2000;

/** The text that every equal scalar starts with: a number may have more zeros. */
function startOf(scalar: Json): string {
  return scalar instanceof JsonNumber ? scalar.text.replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '') : printJsonb(scalar);
}

/** Pieces of text that the normal form of any document that contains `part` must have. */
function telltales(part: Json): string[] {
  if (Array.isArray(part)) return part.flatMap(telltales);
  if (!(part instanceof Map)) return [startOf(part)];
  return [...part].flatMap(([key, value]) => {
    const start = `${JSON.stringify(key)}: `;
    return isContainer(value) ? [...telltales(value), start] : start + startOf(value);
  });
}

/** The engine prints such a scalar as Postgres does, and no other value like it. */
function isPlain(scalar: Json): boolean {
  if (scalar instanceof JsonNumber) return /^-?\d{1,15}$/.test(scalar.text);
  return !isContainer(scalar) && !printJsonb(scalar).includes('\\');
}

/** Tests that together show that the document contains `part` at a path. They miss only numbers with more zeros. */
function proofs(document: EngineSql, steps: readonly Step[], part: Json): (EngineSql | undefined)[] {
  if (part instanceof Map && part.size > 0) {
    return [...part].flatMap(([key, value]) => proofs(document, [...steps, { key }], value));
  }
  const path = enginePath(steps);
  const scalars = Array.isArray(part) ? part : [part];
  if (path === undefined || scalars.length === 0 || !scalars.every(isPlain)) return [undefined];
  const texts = joinSql(scalars.map((scalar) => quoteString(printJsonb(scalar))));
  if (Array.isArray(part)) {
    return [esql`list_has_all(CAST(json_extract(${document}, ${quoteString(`${path}[*]`)}) AS VARCHAR[]), [${texts}])`];
  }
  // An array contains a bare scalar, but only at the top.
  if (steps.length === 0) return [undefined];
  return [esql`CAST(json_extract(${document}, ${quoteString(path)}) AS VARCHAR) = ${texts}`];
}

function numbersIn(part: Json): string[] {
  if (isContainer(part)) return [...part.values()].flatMap(numbersIn);
  return part instanceof JsonNumber ? [part.text] : [];
}

/** A search of the text turns most rows away, before any is parsed. */
export function containsSql({ sql }: Operand, { constant }: Operand, lowering: Lowering): EngineSql | undefined {
  if (typeof constant !== 'string' || constant.length > LONGEST_LOWERED) return undefined;
  const part = parseJsonb(constant);
  const pieces = telltales(part).map((piece) => hasText(sql, piece));
  if (pieces.length === 0) return undefined;
  const tests = proofs(sql, [], part);
  const known = tests.filter((test) => test !== undefined);
  const isProvable = known.length === tests.length;
  const proven = isProvable ? esql`WHEN ${joinSql(known, ' AND ')} THEN true` : '';
  const withZeros = numbersIn(part).map((number) => hasText(sql, `${number}.0`));
  const doubtful = withZeros.length > 0 ? esql`WHEN ${joinSql(withZeros, ' OR ')} THEN ${lowering.fallback()}` : '';
  const rest = isProvable ? esql`${doubtful} WHEN ${sql} IS NOT NULL THEN false` : esql`ELSE ${lowering.fallback()}`;
  return esql`(CASE WHEN NOT (${joinSql(pieces, ' AND ')}) THEN false ${proven} ${rest} END)`;
}
