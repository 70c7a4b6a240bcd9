import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { isTable } from '../catalog.js';
import { physicalTable } from '../physical-names.js';
import type { Pod } from '../pod.js';
import type { PodClient, Transaction } from '../transaction.js';
import { valueIndexesOf } from '../value-index/value-index.js';
import type { WriteTarget } from '../write/write-context.js';

export interface RewriteOptions {
  /** The session that asked, which others are shown as waiting for. */
  readonly pid: number;
  readonly lockTimeoutMs: number;
  readonly signal: AbortSignal;
  /** Whether to go on until the file has little free space left in it. */
  readonly shrinks: boolean;
}

const CHECKPOINT_WAIT_MS = 5000;
const MOST_PASSES = 4;
/** A table with fewer rows shares a checkpoint with those after it. */
const MANY_ROWS = 50_000;
/** The file counts as shrunk with at most this share of its blocks free, or this many. */
const FREE_ENOUGH = { share: 0.1, blocks: 4 };

/**
 * VACUUM FULL. Each table is copied without its deleted rows, in a transaction of its own that keeps only its writers
 * waiting. The engine fills the lowest free blocks first and cuts the free ones off the file's end, so copies made
 * after a checkpoint move toward the start. Gives false if an open transaction kept a checkpoint out.
 */
export async function rewriteTables(pod: Pod, tables: readonly number[], options: RewriteOptions): Promise<boolean> {
  const { pid, signal, shrinks } = options;
  const client = pod.connect(`process ${pid} (VACUUM FULL)`, pid);
  const checkpoint = (): Promise<boolean> => pod.checkpoint(CHECKPOINT_WAIT_MS, signal);
  try {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      if (!(await checkpoint())) return false;
      for (const id of tables) {
        const rows = await rewrite(id, client, options);
        if (rows >= MANY_ROWS && !(await checkpoint())) return false;
      }
      if (shrinks) await pod.rewriteOwnTables();
      // Blocks that one checkpoint frees are cut off by the next, which must have something to write.
      if (!(await checkpoint())) return false;
      if (shrinks) await pod.rewriteOwnTables();
      if (!(await checkpoint())) return false;
      if (!shrinks || (await isShrunk(client))) break;
    }
    return true;
  } finally {
    await client.close();
  }
}

/** Gives the number of rows. */
async function rewrite(id: number, client: PodClient, { signal, lockTimeoutMs }: RewriteOptions): Promise<number> {
  const transaction = client.begin() as Transaction & WriteTarget;
  await transaction.beginStatement(signal);
  const count = await transaction.restartable(async () => {
    await transaction.beginWrite(lockTimeoutMs);
    const record = transaction.catalog.get(id);
    if (record) await transaction.lockRelation(record, 'Write', lockTimeoutMs);
    const table = transaction.catalog.relation(id);
    if (!table || !isTable(table) || table.record.storedOn) return 0;
    const rows = physicalTable(table.record);
    for (const name of [rows, ...valueIndexesOf(transaction.catalog, table).map(({ sql }) => sql)])
      await transaction.apply(table.record, esql`CREATE OR REPLACE TABLE ${name} AS SELECT * FROM ${name}`);
    return Number((await transaction.rows(esql`SELECT count(*) FROM ${rows}`, [T.int8]))[0][0]);
  });
  await transaction.commit();
  return count;
}

async function isShrunk(client: PodClient): Promise<boolean> {
  const transaction = client.begin();
  const sql = esql`SELECT total_blocks, free_blocks FROM pragma_database_size() WHERE database_name = 'pod'`;
  const [[total, free]] = await transaction.rows(sql.marked('makesRows'), [T.int8, T.int8]);
  await transaction.rollback();
  return Number(free) <= Math.max(FREE_ENOUGH.blocks, Number(total) * FREE_ENOUGH.share);
}
