/** Casts to bit strings, where the length decides the result, and the cast of hexadecimal text to an integer. */

import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { physicalType } from '../../../engine/physical-type.js';
import { T } from '../../../types/builtin-types.js';
import { bitsOfInteger, integerOfBits } from '../../../types/codecs/bits.js';
import { baseType, withTypmod, type PgType } from '../../../types/pg-type.js';
import { parseText } from '../../../types/text-form.js';
import { applyTypmod } from '../../../types/typmod.js';
import type { Expression } from '../../tree/expression.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';

const WIDTHS: Partial<Record<PgType['kind'], number>> = { int4: 32, int8: 64 };
const BITS_IN_DIGIT = 4;

const isBitString = (type: PgType): boolean => type.kind === 'opaque' && /^(var)?bit$/.test(baseType(type).name);

/** Undefined unless it casts an integer to a bit string, or a column's bit string to a length. */
export function emitBitCast(context: Context, operand: Operand, to: PgType, explicit: boolean): Operand | undefined {
  if (!isBitString(to) || operand.constant === null) return undefined;
  const width = WIDTHS[operand.type.kind];
  if (width) return integerToBits(context, operand, width, to);
  if (!isBitString(operand.type) || to.typmod < 0 || operand.constant !== undefined) return undefined;

  const fixed = baseType(to).name === 'bit';
  if (explicit) {
    const sql = fixed ? esql`rpad(${operand.sql}, ${to.typmod}, '0')` : esql`left(${operand.sql}, ${to.typmod})`;
    return { sql, type: to };
  }
  return context.once([operand], ([bits]) => {
    const refusal = context.udf((held: string) => applyTypmod(to, held, false), [bits], to, { rare: true });
    const misfit = esql`strlen(${bits.sql}) ${fixed ? '<>' : '>'} ${to.typmod}`;
    return { sql: esql`(CASE WHEN ${misfit} THEN ${refusal.sql} ELSE ${bits.sql} END)`, type: to };
  });
}

/** The rightmost bits, with the sign repeated where the integer has too few. */
function integerToBits(context: Context, operand: Operand, width: number, to: PgType): Operand {
  const length = Math.max(to.typmod, 1);
  const { constant } = operand;
  if (constant !== undefined) return context.literal(bitsOfInteger(BigInt(constant as number | bigint), length), to);
  return context.once([operand], ([{ sql }]) => {
    const bits = esql`CAST(CAST(${sql} AS BIT) AS VARCHAR)`;
    if (length <= width) return { sql: esql`right(${bits}, ${length})`, type: to };
    return { sql: esql`lpad(${bits}, ${length}, CASE WHEN ${sql} < 0 THEN '1' ELSE '0' END)`, type: to };
  });
}

/**
 * `('x' || md5(key))::bit(64)::bigint`, by which BI tools make a number of a key, with no bit string in between.
 * Undefined for any other expression.
 */
export function emitHexToInteger(context: Context, node: Expression): Operand | undefined {
  const width = WIDTHS[node.type.kind];
  if (!width || node.kind !== 'cast' || node.operand.kind !== 'cast') return undefined;
  const { type: bitType, operand: source, explicit } = node.operand;
  const length = bitType.typmod;
  const isWholeDigits = length > 0 && length <= width && length % BITS_IN_DIGIT === 0;
  if (!explicit || !isBitString(bitType) || !isWholeDigits || !/^(text|varchar)$/.test(source.type.kind)) {
    return undefined;
  }

  const convert = (text: string): number | bigint => {
    const bits = applyTypmod(bitType, parseText(withTypmod(bitType, -1), text, context.env.format), true);
    const integer = integerOfBits(bits as string, width);
    return node.type.kind === 'int8' ? integer : Number(integer);
  };
  const text = emitExpression(context, source);
  const { constant } = text;
  if (constant !== undefined)
    return context.fold(node.type, () => (constant === null ? null : convert(constant as string)));

  const digits = length / BITS_IN_DIGIT;
  return context.once([{ ...text, type: T.text }], ([value]) => {
    const unsigned = esql`CAST('0x' || substr(${value.sql}, 2, ${digits}) AS UBIGINT)`;
    const isHex = esql`regexp_full_match(${value.sql}, '[xX][0-9a-fA-F]{${digits},}')`;
    const slow = context.udf(convert, [value], node.type, { rare: true }).sql;
    return { sql: esql`(CASE WHEN ${isHex} THEN ${signed(unsigned, node.type)} ELSE ${slow} END)`, type: node.type };
  });
}

/** The same bits as a two's complement integer. */
function signed(unsigned: EngineSql, type: PgType): EngineSql {
  const integer = physicalType(type);
  return esql`CAST(CAST(CAST(${unsigned} AS U${integer}) AS BIT) AS ${integer})`;
}
