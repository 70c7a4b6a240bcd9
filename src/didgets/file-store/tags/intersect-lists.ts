/**
 * Intersects lists of ids, each of which is a query.
 *
 * The engine cannot look a few ids up in a long list: it decodes all of it. So a long list that is needed again is kept
 * as a bitmap, until its table changes. Short lists and results are never kept.
 */

import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { IdBitmap } from '../../../engine/id-bitmap.js';
import { T } from '../../../types/builtin-types.js';
import type { Transaction } from '../../transaction.js';

/** Up to this many ids make a list short. They are written into a query, which costs less than a stage. */
export const FEW_IDS = 500;
const CACHE = { bytes: 64 * 2 ** 20, lists: 1000 };

/** By cache key, the lists that are known to be long, least recently used first. Null for one that was not read whole. */
const longLists = new Map<string, IdBitmap | null>();

function remember(key: string | undefined, bitmap: IdBitmap | null): void {
  if (key === undefined) return;
  longLists.delete(key);
  longLists.set(key, bitmap);
  let bytes = [...longLists.values()].reduce((sum, each) => sum + (each?.bytes ?? 0), 0);
  for (const [oldest, dropped] of longLists) {
    if (bytes <= CACHE.bytes && longLists.size <= CACHE.lists) break;
    longLists.delete(oldest);
    bytes -= dropped?.bytes ?? 0;
  }
}

interface List {
  readonly sql: EngineSql;
  /** Undefined when other transactions may see other rows. */
  readonly key: string | undefined;
  /** What `longLists` had for it. */
  readonly known: IdBitmap | null | undefined;
}

async function cacheKey(sql: EngineSql, transaction: Transaction): Promise<string | undefined> {
  const version = await transaction.versionOf(sql);
  return version === undefined ? undefined : `${version} ${sql.text}`;
}

export async function intersectLists(queries: readonly EngineSql[], transaction: Transaction): Promise<number[]> {
  const lists: List[] = [];
  for (const sql of queries) {
    const key = await cacheKey(sql, transaction);
    lists.push({ sql, key, known: key === undefined ? undefined : longLists.get(key) });
  }
  const short = await readShort(
    lists.filter(({ known }) => known === undefined),
    transaction,
  );
  const long = lists.filter((list) => !short.has(list));
  if (short.size === 0) {
    const bitmaps: IdBitmap[] = [];
    for (const list of long) bitmaps.push(await bitmapOf(list, transaction));
    return IdBitmap.intersect(bitmaps);
  }
  const [first, ...others] = short.values();
  let ids = [...first].filter((id) => others.every((other) => other.has(id)));
  for (const list of long) if (ids.length > 0) ids = await keepListed(ids, list, transaction);
  return ids;
}

/** Reads the start of each list in one statement, and gives those that end there. */
async function readShort(lists: readonly List[], transaction: Transaction): Promise<Map<List, Set<number>>> {
  if (lists.length === 0) return new Map();
  const probes = lists.map(({ sql }, at) => esql`(SELECT ${at}, id FROM ${sql} LIMIT ${FEW_IDS + 1})`);
  const starts = lists.map((): number[] => []);
  for (const [at, id] of await transaction.rows(joinSql(probes, ' UNION ALL '), [T.int4, T.int8]))
    starts[at as number].push(Number(id));
  return new Map(lists.flatMap((list, at) => (starts[at].length > FEW_IDS ? [] : [[list, new Set(starts[at])]])));
}

/** The first time, the engine filters the list, which costs less than to hand all of it over. */
async function keepListed(ids: readonly number[], list: List, transaction: Transaction): Promise<number[]> {
  if (list.known !== undefined) {
    const bitmap = await bitmapOf(list, transaction);
    return ids.filter((id) => bitmap.has(id));
  }
  if (list.key !== undefined && !longLists.has(list.key)) remember(list.key, null);
  const kept = await transaction.rows(esql`SELECT id FROM ${list.sql} WHERE id IN (${ids.join(', ')})`, [T.int8]);
  return kept.map(([id]) => Number(id));
}

async function bitmapOf({ sql, key, known }: List, transaction: Transaction): Promise<IdBitmap> {
  const bitmap =
    known ??
    (await IdBitmap.read(await transaction.query(esql`SELECT CAST(id AS UINTEGER) FROM ${sql}`, [T.int4], true)));
  // The snapshot may have moved on since the key was made.
  if (known || key === (await cacheKey(sql, transaction))) remember(key, bitmap);
  return bitmap;
}
