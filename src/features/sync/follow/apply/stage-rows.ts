import type { Cells, RowImage } from '../../../../connectors/replication/log-source.js';
import type { Stage } from '../../../../didgets/change-set.js';
import type { RowBatch } from '../../../../didgets/transaction.js';
import { PackedRows } from '../../../../engine/packed-rows.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { DEFAULT_FORMAT } from '../../../../types/format-context.js';
import type { PgType } from '../../../../types/pg-type.js';
import type { Row } from '../../../../types/value.js';

const ROWS_A_BATCH = 4096;
/** Fewer rows are cheaper as values, which the engine can be given without a table. */
const WORTH_PACKING = 512;

/** Stages rows that have every cell, as the columns c1, c2 and so on. Their order is not kept. */
export function stageRows(
  types: readonly PgType[],
  rows: readonly (Row | Cells | RowImage)[],
  { env }: StatementContext,
): Promise<Stage> {
  const fields = types.map((type, at) => ({ name: `c${at + 1}`, type }));
  return env.transaction.load(fields, () => batchesOf(types, rows));
}

function* batchesOf(types: readonly PgType[], rows: readonly (Row | Cells | RowImage)[]): Generator<RowBatch> {
  let values: Row[] = [];
  let packed: PackedRows | undefined;
  for (const row of rows) {
    if (!('pack' in row)) values.push(row as Row);
    else if (rows.length < WORTH_PACKING) values.push(row.decode() as Row);
    else row.pack((packed ??= new PackedRows(types, DEFAULT_FORMAT)));
    if (packed?.isFull) {
      yield packed;
      packed.length = 0;
    } else if (values.length === ROWS_A_BATCH) {
      yield values;
      values = [];
    }
  }
  if (packed?.length) yield packed;
  if (values.length > 0) yield values;
}
