import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString, raiseSql } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import type { Condition } from '../../types/sql-state.js';
import { commonForm, displayScale, inForm, varyingScale, withDisplayScale } from '../lowering/numeric-forms.js';
import { windowFunction } from '../registry/define.js';
import type { Lower, Routine } from '../registry/routine.js';

function positive({ sql, constant }: Operand, condition: Condition, name: string): EngineSql {
  if (Number(constant) > 0) return sql;
  const refusal = raiseSql(condition, quoteString(`argument of ${name} must be greater than zero`));
  return esql`(CASE WHEN ${sql} <= 0 THEN ${refusal} ELSE ${sql} END)`;
}

/** A function that picks the value of another row, and with it the number of decimals that the value prints. */
function picked(value: Operand, pick: (sql: EngineSql) => EngineSql): Operand {
  const scale = varyingScale(value);
  return withDisplayScale({ sql: pick(value.sql), type: value.type }, scale && pick(scale));
}

function shifted(name: string): Lower {
  return ([value, offset, otherwise], lowering) => {
    const by = offset?.sql ?? esql`1`;
    const pick = (...args: EngineSql[]): EngineSql => {
      const sql = lowering.aggregate(name, args[0], by, ...args.slice(1));
      return offset && (offset.constant ?? null) === null ? esql`(CASE WHEN ${by} IS NOT NULL THEN ${sql} END)` : sql;
    };
    if (!otherwise) return picked(value, pick);
    if (value.type.kind !== 'numeric') return pick(value.sql, otherwise.sql);
    const type = inForm(T.numeric, commonForm([value, otherwise]));
    const sql = pick(...[value, otherwise].map((arg) => lowering.cast(arg, type).sql));
    const [own, other] = [value, otherwise].map(displayScale);
    return withDisplayScale({ sql, type }, own && other && !own.equals(other) ? pick(own, other) : undefined);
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
        lower: ([value], lowering) => picked(value, (sql) => lowering.aggregate(name, sql)),
      }),
    ),
    windowFunction('nth_value(anyelement, int4) -> anyelement', {
      lower: ([value, n], lowering) =>
        picked(value, (sql) =>
          lowering.aggregate('nth_value', sql, positive(n, 'invalid_argument_for_nth_value_function', 'nth_value')),
        ),
    }),
  ];
}
