import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Stage } from '../../change-set.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import { requireDidgets } from '../links.js';
import { requireOwnTag, tagValue, type Tag } from './tag.js';

/** A subquery of numbered requests: `n`, `id`, the tag's `name` and, when `valueType` is given, `value`. */
export interface TagRequests {
  readonly sql: EngineSql;
  /** An array stands for each of its elements. */
  readonly valueType?: PgType;
}

/** Gives SQL for the numbers of the requests that added a value. */
export async function attachTags(store: FileStoreWriter, requests: TagRequests): Promise<EngineSql> {
  return eachTag(store, requests, true, async (tag, given) => {
    const held = await heldBy(store, tag, given);
    if (held.rowCount === 0 && (await hasEachIdOnce(store, given))) {
      await store.insertKeyed(tag.table, esql`SELECT id, [value] FROM (SELECT id, value FROM ${given} ORDER BY id)`);
      return esql`SELECT n FROM ${given}`;
    }
    const fresh = await store.stage(
      esql`SELECT min(n), id, value FROM ${given} g
       WHERE NOT EXISTS (SELECT 1 FROM ${held.sql} h WHERE h.id = g.id AND list_contains(h.cell, g.value))
       GROUP BY id, value`,
      { n: T.int8, id: T.int8, value: tag.type },
    );
    const added = esql`(SELECT id, list_sort(list(value)) AS added FROM ${fresh.sql} GROUP BY id)`;
    if (held.rowCount > 0) {
      const merged = esql`SELECT id, list_sort(list_concat(cell, added)) FROM ${added} JOIN ${held.sql} USING (id)`;
      await store.update(tag.table, ['cell'], merged);
    }
    await store.insertKeyed(
      tag.table,
      esql`SELECT id, added FROM ${added} ANTI JOIN ${held.sql} USING (id) ORDER BY id`,
    );
    return esql`SELECT n FROM ${fresh.sql}`;
  });
}

/** Takes away the given values, or all. Gives SQL for the numbers of the requests that found one. */
export async function detachTags(store: FileStoreWriter, requests: TagRequests): Promise<EngineSql> {
  return eachTag(store, requests, false, async (tag, given) => {
    const held = await heldBy(store, tag, given);
    const pairs = esql`(SELECT id, unnest(cell) AS value FROM ${held.sql})`;
    const key = requests.valueType ? 'id, value' : 'id';
    const kept = await store.stage(
      esql`SELECT id, list_sort(list(value)) FROM ${pairs} ANTI JOIN ${given} USING (${key}) GROUP BY id`,
      { id: T.int8, cell: tag.column.type },
    );
    await store.delete(tag.table, esql`id IN (SELECT id FROM ${held.sql} EXCEPT SELECT id FROM ${kept.sql})`);
    const shrunk = esql`${kept.sql} k JOIN ${held.sql} h USING (id) WHERE len(k.cell) < len(h.cell)`;
    await store.update(tag.table, ['cell'], esql`SELECT id, k.cell FROM ${shrunk}`);
    return esql`SELECT min(n) FROM ${given} SEMI JOIN ${pairs} USING (${key}) GROUP BY ${key}`;
  });
}

/** The first value of each of many Didgets, which is the usual bulk change, then needs no grouping. */
async function hasEachIdOnce(store: FileStoreWriter, given: EngineSql): Promise<boolean> {
  return (await store.first(esql`SELECT count(*) = count(DISTINCT id) FROM ${given}`, T.bool))![0] === true;
}

function heldBy(store: FileStoreWriter, tag: Tag, given: EngineSql): Promise<Stage> {
  const sql = esql`SELECT id, cell FROM ${store.rows(tag.table)} WHERE id IN (SELECT id FROM ${given})`;
  return store.stage(sql, { id: T.int8, cell: tag.column.type });
}

async function eachTag(
  store: FileStoreWriter,
  { sql, valueType }: TagRequests,
  link: boolean,
  change: (tag: Tag, given: EngineSql) => Promise<EngineSql>,
): Promise<EngineSql> {
  const names = await store.transaction.rows(esql`SELECT DISTINCT name FROM ${sql} ORDER BY name`, [T.text]);
  const tags = names.map(([name]) => requireOwnTag(store, name as string));
  await requireDidgets(store, esql`SELECT id FROM ${sql}`, 'UPDATE', link);
  const changed = [esql`SELECT 0::BIGINT WHERE false`];
  for (const tag of tags) {
    const own = esql`${sql} WHERE name = ${quoteString(tag.name)}`;
    if (!valueType) {
      changed.push(await change(tag, esql`(SELECT n, id FROM ${own})`));
      continue;
    }
    const single = esql`(SELECT n, id, ${valueType.element ? 'unnest(value)' : 'value'} AS given FROM ${own})`;
    const value = tagValue(tag, { sql: esql`given`, type: valueType.element ?? valueType }, store.tools.cast);
    const given = await store.stage(esql`SELECT n, id, ${value.sql} FROM ${single} WHERE given IS NOT NULL`, {
      n: T.int8,
      id: T.int8,
      value: tag.type,
    });
    changed.push(await change(tag, given.sql));
  }
  return joinSql(
    changed.map((query) => esql`(${query})`),
    ' UNION ALL ',
  );
}
