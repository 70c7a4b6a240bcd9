import { ORDER_TESTS } from '../../types/order-tests.js';
import { esql, joinSql } from '../../engine/engine-sql.js';
import { compareValues } from '../../types/compare.js';
import type { Value } from '../../types/value.js';
import { aggregate, operator } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';

/** The six comparisons of a type that has a codec, by its sort key. */
export function comparisonsOf(type: string): Routine[] {
  return Object.entries(ORDER_TESTS).map(([name, test]) =>
    operator(`${type} ${name} ${type} -> bool`, {
      prepare: (site) => (left: Value, right: Value) => test(compareValues(site.argTypes[0], left, right)),
      lower(args, lowering) {
        const keys = lowering.comparable(args, name === '=' || name === '<>' ? 'equality' : 'order');
        return esql`(${joinSql(keys, ` ${name} `)})`;
      },
    }),
  );
}

/** Its `min` and `max`. */
export function extremesOf(type: string): Routine[] {
  return ['min', 'max'].map((name) =>
    aggregate(`${name}(${type}) -> ${type}`, {
      lower: ([value], lowering) => lowering.aggregate(`arg_${name}`, value.sql, lowering.key(value)),
    }),
  );
}
