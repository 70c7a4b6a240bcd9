/** Keys of whole numbers mostly fill their range. A bitmap then shows that they differ, ten times as fast as grouping. */

import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { PgType } from '../../types/pg-type.js';
import type { WriteTarget } from './write-context.js';

const MOST_BITS_PER_KEY = 64n;
/** Each of the engine's threads has a bitmap of its own. */
const MOST_BITS = 2n ** 28n;

/** `entries` has the columns `v0`, `v1` and so on. A key with a NULL is left out. False when it cannot tell. */
export async function areDenseAndDistinct(
  entries: EngineSql,
  types: readonly PgType[],
  target: WriteTarget,
): Promise<boolean> {
  if (!types.every(({ kind }) => kind === 'int2' || kind === 'int4' || kind === 'int8')) return false;
  const names = types.map((_, at) => `v${at}`);
  const keys = esql`(SELECT * FROM (${entries}) WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')})`;
  const measures = ['count(*)', ...names.flatMap((name) => [`min(${name})`, `max(${name})`])];
  const [row] = await target.rows(
    esql`SELECT ${joinSql(measures.map((measure) => `CAST(${measure} AS BIGINT)`))} FROM ${keys}`,
    measures.map(() => T.int8),
  );
  const [count, ...ends] = row as bigint[];
  if (count === 0n) return true;

  let bits = 1n;
  const terms = names.map((name, at) => {
    const [least, greatest] = ends.slice(2 * at);
    const term = esql`(CAST(${name} AS BIGINT) - CAST('${least}' AS BIGINT)) * ${bits}`;
    bits *= greatest - least + 1n;
    return term;
  });
  if (bits > MOST_BITS || bits > count * MOST_BITS_PER_KEY) return false;
  const bitmap = esql`bitstring_agg(CAST(${joinSql(terms, ' + ')} AS INTEGER), 0, ${bits})`;
  const [[distinct]] = await target.rows(esql`SELECT bit_count(${bitmap}) FROM ${keys}`, [T.int8]);
  return distinct === count;
}
