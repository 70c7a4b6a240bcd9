import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString, raiseSql } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import type { Condition } from '../../types/sql-state.js';
import { TEXT_NUMERIC } from '../lowering/numeric-forms.js';
import { alignDecimals, pickDecimal } from '../numeric/fixed-point.js';
import { windowFunction } from '../registry/define.js';
import type { Lower, Lowering, Routine } from '../registry/routine.js';

function positive({ sql, constant }: Operand, condition: Condition, name: string): EngineSql {
  if (Number(constant) > 0) return sql;
  const refusal = raiseSql(condition, quoteString(`argument of ${name} must be greater than zero`));
  return esql`(CASE WHEN ${sql} <= 0 THEN ${refusal} ELSE ${sql} END)`;
}

/** A function that picks one of `values` from another row. A numeric keeps the number of decimals that it prints. */
function picked(
  values: readonly Operand[],
  lowering: Lowering,
  pick: (sqls: readonly EngineSql[]) => EngineSql,
): Operand {
  const { type } = values[0];
  if (type.kind !== 'numeric') return { sql: pick(values.map(({ sql }) => sql)), type };
  const aligned = alignDecimals(values);
  if (aligned) return pickDecimal(aligned, pick);
  return { sql: pick(values.map((value) => lowering.cast(value, TEXT_NUMERIC).sql)), type: TEXT_NUMERIC };
}

function shifted(name: string): Lower {
  return ([value, offset, otherwise], lowering) => {
    const by = offset?.sql ?? esql`1`;
    return picked(otherwise ? [value, otherwise] : [value], lowering, ([own, ...rest]) => {
      const sql = lowering.aggregate(name, own, by, ...rest);
      return offset && (offset.constant ?? null) === null ? esql`(CASE WHEN ${by} IS NOT NULL THEN ${sql} END)` : sql;
    });
  };
}

export function windowEntries(): Routine[] {
  const ranking = (name: string, type: string): Routine =>
    windowFunction(`${name}() -> ${type}`, { lower: (_, lowering) => lowering.aggregate(name) });
  return [
    ...['row_number', 'rank', 'dense_rank'].map((name) => ranking(name, 'int8')),
    ...['percent_rank', 'cume_dist'].map((name) => ranking(name, 'float8')),
    windowFunction('ntile(int4) -> int4', {
      lower: ([count], lowering) =>
        esql`CAST(${lowering.aggregate('ntile', positive(count, 'invalid_argument_for_ntile_function', 'ntile'))} AS INTEGER)`,
    }),
    ...['lag', 'lead'].flatMap((name) =>
      [
        '(anyelement) -> anyelement',
        '(anyelement, int4) -> anyelement',
        '(anycompatible, int4, anycompatible) -> anycompatible',
      ].map((signature) => windowFunction(name + signature, { lower: shifted(name) })),
    ),
    ...['first_value', 'last_value'].map((name) =>
      windowFunction(`${name}(anyelement) -> anyelement`, {
        lower: ([value], lowering) => picked([value], lowering, ([sql]) => lowering.aggregate(name, sql)),
      }),
    ),
    windowFunction('nth_value(anyelement, int4) -> anyelement', {
      lower: ([value, n], lowering) =>
        picked([value], lowering, ([sql]) =>
          lowering.aggregate('nth_value', sql, positive(n, 'invalid_argument_for_nth_value_function', 'nth_value')),
        ),
    }),
  ];
}
