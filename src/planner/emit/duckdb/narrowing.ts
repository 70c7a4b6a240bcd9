import type { PrecisionStatistics } from '../../../didgets/records.js';
import { esql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import {
  decimalSql,
  formOf,
  inForm,
  NARROW_DIGITS,
  wholeDigits,
  withDisplayScale,
  type DecimalForm,
} from '../../../functions/lowering/numeric-forms.js';
import type { Call, Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import type { Context } from './context.js';

/**
 * The engine computes with decimals of up to 18 digits many times faster than with wider ones, and with text not at
 * all. A large column's record says how many digits its values really have, which is mostly far fewer than its type allows.
 */

/** A stored numeric in the text form, read as a decimal if all its values fit one. It still prints as it was stored. */
export function readAsDecimal(column: Operand, digits: PrecisionStatistics | undefined): Operand {
  if (!digits || column.type.kind !== 'numeric' || formOf(column).as !== 'text') return column;
  const { whole, leastScale, scale } = digits;
  if (whole + scale > NARROW_DIGITS) return column;
  const form: DecimalForm = {
    as: 'decimal',
    precision: whole + scale,
    scale,
    ...(leastScale < scale && { trim: true }),
  };
  const shown = esql`greatest(strlen(${column.sql}) - strpos(${column.sql} || '.', '.'), 0)`;
  return withDisplayScale({ sql: decimalSql(column.sql, form), type: inForm(column.type, form) }, shown);
}

/** An argument of arithmetic on numerics, in the smallest form that its column allows. */
export function narrowed(context: Context, { routine }: Call, node: Expression, operand: Operand): Operand {
  if (routine.kind !== 'operator' || !'+-*'.includes(routine.name) || operand.type.kind !== 'numeric') return operand;
  const isWidening = node.kind === 'cast' && node.type.typmod < 0;
  const column = isWidening ? node.operand : node;
  const digits = column.kind === 'column' && context.digits.get(column.slot.id);
  const from = formOf(operand);
  if (!digits || from.as !== 'decimal' || from.trim || digits.whole >= wholeDigits(from)) return operand;
  const form: DecimalForm = { ...from, precision: digits.whole + from.scale };
  return { sql: decimalSql(context.read(column.slot).sql, form), type: inForm(operand.type, form) };
}

/** The digits of a query's columns that are read straight from a table. */
export function digitsOfColumns(context: Context, query: Query): (PrecisionStatistics | undefined)[] {
  if (query.kind !== 'select') return [];
  return query.targets.map(({ expression }) =>
    expression.kind === 'column' ? context.digits.get(expression.slot.id) : undefined,
  );
}
