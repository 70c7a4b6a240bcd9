import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { readingKernel } from '../../../functions/json/reading-kernel.js';
import { asTextForm } from '../../../functions/lowering/numeric-forms.js';
import { textOfDecimal } from '../../../functions/numeric/decimal-text.js';
import { formulaOf } from '../../../functions/numeric/formula.js';
import { codecOf } from '../../../types/codecs/index.js';
import type { PgType, TypeKind } from '../../../types/pg-type.js';
import { formatText, parseText } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { readInEngine } from './text-input.js';
import { printInEngine } from './text-output.js';

const STRINGS = new Set<TypeKind>(['text', 'varchar', 'bpchar']);
const HELD_AS_TEXT = new Set<TypeKind>([...STRINGS, 'name', 'char', 'json', 'jsonb', 'enum', 'timetz', 'unknown']);

/** Prints the value and reads the text as `to`, which has no modifier. Plain values stay in the engine. */
export function castThroughText(context: Context, operand: Operand, to: PgType): Operand {
  const { format } = context.env;
  const from = operand.type;
  const convert = (value: Value): Value => parseText(to, formatText(from, value, format), format);
  const { constant } = operand;
  if (constant !== undefined) return context.fold(to, () => convert(constant));

  const type = asTextForm(to);
  return context.once([operand], ([value]) => {
    const slow = (): EngineSql => context.udf(convert, [value], type, { rare: true }).sql;
    const guarded = (fast: EngineSql): Operand => ({
      sql: esql`(CASE WHEN ${value.sql} IS NOT NULL THEN coalesce(${fast}, ${slow()}) END)`,
      type,
    });
    if (STRINGS.has(to.kind)) {
      if (isHeldAsPrinted(from)) return { sql: value.sql, type };
      if (from.kind === 'numeric') return { sql: numericText(context, value), type };
      const printed = printInEngine(context, value);
      if (printed)
        return printed.when
          ? guarded(esql`CASE WHEN ${printed.when} THEN ${printed.sql} END`)
          : { sql: printed.sql, type };
    }
    const read = STRINGS.has(from.kind) ? readInEngine(context, value.sql, type) : undefined;
    if (read) return { sql: guarded(read).sql.marked('costly'), type };
    const kernel =
      STRINGS.has(from.kind) && (to.kind === 'json' || to.kind === 'jsonb') ? readingKernel(to.kind) : undefined;
    return { sql: context.udf(convert, [value], type, { kernel }).sql, type };
  });
}

function isHeldAsPrinted(type: PgType): boolean {
  return HELD_AS_TEXT.has(type.kind) || (type.kind === 'opaque' && !type.flat && !codecOf(type).print);
}

function numericText(context: Context, value: Operand): EngineSql {
  const formula = formulaOf(value);
  return formula.kind === 'fixed' && !formula.displayScale
    ? textOfDecimal(formula, context)
    : toTextForm(context, value).sql;
}
