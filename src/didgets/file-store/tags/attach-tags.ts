import { quoteString } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Stage } from '../../change-set.js';
import { requireDidgets } from '../links.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import { requireOwnTag, tagValue, type Tag } from './tag.js';

/** A subquery of numbered requests: `n`, `id`, the tag's `name` and, when `valueType` is given, `value`. */
export interface TagRequests {
  readonly sql: string;
  /** An array stands for each of its elements. */
  readonly valueType?: PgType;
}

/** Gives SQL for the numbers of the requests that added a value. */
export async function attachTags(store: FileStoreWriter, requests: TagRequests): Promise<string> {
  return eachTag(store, requests, true, async (tag, given) => {
    const held = await heldBy(store, tag, given);
    if (held.rowCount === 0 && (await hasEachIdOnce(store, given))) {
      await store.insertKeyed(tag.table, `SELECT id, [value] FROM (SELECT id, value FROM ${given} ORDER BY id)`);
      return `SELECT n FROM ${given}`;
    }
    const fresh = await store.stage(
      `SELECT min(n), id, value FROM ${given} g
       WHERE NOT EXISTS (SELECT 1 FROM ${held.sql} h WHERE h.id = g.id AND list_contains(h.cell, g.value))
       GROUP BY id, value`,
      { n: T.int8, id: T.int8, value: tag.type },
    );
    const added = `(SELECT id, list_sort(list(value)) AS added FROM ${fresh.sql} GROUP BY id)`;
    if (held.rowCount > 0) {
      const merged = `SELECT id, list_sort(list_concat(cell, added)) FROM ${added} JOIN ${held.sql} USING (id)`;
      await store.update(tag.table, ['cell'], merged);
    }
    await store.insertKeyed(tag.table, `SELECT id, added FROM ${added} ANTI JOIN ${held.sql} USING (id) ORDER BY id`);
    return `SELECT n FROM ${fresh.sql}`;
  });
}

/** Takes away the given values, or all. Gives SQL for the numbers of the requests that found one. */
export async function detachTags(store: FileStoreWriter, requests: TagRequests): Promise<string> {
  return eachTag(store, requests, false, async (tag, given) => {
    const held = await heldBy(store, tag, given);
    const pairs = `(SELECT id, unnest(cell) AS value FROM ${held.sql})`;
    const key = requests.valueType ? 'id, value' : 'id';
    const kept = await store.stage(
      `SELECT id, list_sort(list(value)) FROM ${pairs} ANTI JOIN ${given} USING (${key}) GROUP BY id`,
      { id: T.int8, cell: tag.column.type },
    );
    await store.delete(tag.table, `id IN (SELECT id FROM ${held.sql} EXCEPT SELECT id FROM ${kept.sql})`);
    const shrunk = `${kept.sql} k JOIN ${held.sql} h USING (id) WHERE len(k.cell) < len(h.cell)`;
    await store.update(tag.table, ['cell'], `SELECT id, k.cell FROM ${shrunk}`);
    return `SELECT min(n) FROM ${given} SEMI JOIN ${pairs} USING (${key}) GROUP BY ${key}`;
  });
}

/** The first value of each of many Didgets, which is the usual bulk change, then needs no grouping. */
async function hasEachIdOnce(store: FileStoreWriter, given: string): Promise<boolean> {
  return (await store.first(`SELECT count(*) = count(DISTINCT id) FROM ${given}`, T.bool))![0] === true;
}

function heldBy(store: FileStoreWriter, tag: Tag, given: string): Promise<Stage> {
  const sql = `SELECT id, cell FROM ${store.rows(tag.table)} WHERE id IN (SELECT id FROM ${given})`;
  return store.stage(sql, { id: T.int8, cell: tag.column.type });
}

async function eachTag(
  store: FileStoreWriter,
  { sql, valueType }: TagRequests,
  link: boolean,
  change: (tag: Tag, given: string) => Promise<string>,
): Promise<string> {
  const names = await store.transaction.rows(`SELECT DISTINCT name FROM ${sql} ORDER BY name`, [T.text]);
  const tags = names.map(([name]) => requireOwnTag(store, name as string));
  await requireDidgets(store, `SELECT id FROM ${sql}`, 'UPDATE', link);
  const changed = ['SELECT 0::BIGINT WHERE false'];
  for (const tag of tags) {
    const own = `${sql} WHERE name = ${quoteString(tag.name)}`;
    if (!valueType) {
      changed.push(await change(tag, `(SELECT n, id FROM ${own})`));
      continue;
    }
    const single = `(SELECT n, id, ${valueType.element ? 'unnest(value)' : 'value'} AS given FROM ${own})`;
    const value = tagValue(tag, { sql: 'given', type: valueType.element ?? valueType }, store.tools.cast);
    const given = await store.stage(`SELECT n, id, ${value.sql} FROM ${single} WHERE given IS NOT NULL`, {
      n: T.int8,
      id: T.int8,
      value: tag.type,
    });
    changed.push(await change(tag, given.sql));
  }
  return changed.map((query) => `(${query})`).join(' UNION ALL ');
}
