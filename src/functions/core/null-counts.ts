import { esql, joinSql } from '../../engine/engine-sql.js';
import type { Value } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';

export function nullCountEntries(): Routine[] {
  return [true, false].map((nulls) =>
    fn(`${nulls ? 'num_nulls' : 'num_nonnulls'}(variadic any) -> int4`, {
      strict: false,
      evaluate: (...values: Value[]) => values.filter((value) => (value === null) === nulls).length,
      lower: (args) =>
        esql`(${joinSql(
          args.map(({ sql }) => esql`CAST(${sql} IS ${nulls ? '' : 'NOT '}NULL AS INTEGER)`),
          ' + ',
        )})`,
    }),
  );
}
