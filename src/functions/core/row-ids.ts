import { esql } from '../../engine/engine-sql.js';
import { fn } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';

const ROWS_IN_BLOCK = 256;

export function rowIdEntries(): Routine[] {
  return [
    fn('tid_of_row(int8) -> tid', {
      internal: true,
      lower: ([{ sql }]) => esql`('(' || (${sql} // ${ROWS_IN_BLOCK}) || ',' || (${sql} % ${ROWS_IN_BLOCK}) || ')')`,
    }),
  ];
}
