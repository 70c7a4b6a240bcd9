import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { SetDidget } from '../../records.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import { amongSql } from '../file-store.js';
import { requireDidgets } from '../links.js';
import { allSets, requireSet } from './sets.js';

/**
 * `requests` is a subquery of `n`, `set_name`, `id` and `before`. One with no `before` appends a Didget that is not
 * a member yet; one with it puts the Didget there, member or not. Gives SQL for the numbers of those that added one.
 */
export async function addMembers(store: FileStoreWriter, requests: EngineSql): Promise<EngineSql> {
  const missing = await store.first(esql`SELECT n FROM ${requests} WHERE set_name IS NULL OR id IS NULL`, T.int8);
  if (missing) throw new PgError('null_value_not_allowed', 'the set and its new member cannot be null');
  await requireDidgets(store, esql`SELECT id FROM ${requests}`, 'SELECT', true);
  return eachSet(store, requests, async (set, own, members) => {
    await refuseCycle(store, set, own);
    const fresh = await store.stage(
      esql`SELECT min(n) AS n, id FROM ${own} WHERE id NOT IN (SELECT member FROM ${members}) GROUP BY id ORDER BY n`,
      { n: T.int8, id: T.int8 },
    );
    const [last] = (await store.first(esql`SELECT coalesce(max(position), 0) FROM ${members}`, T.int8))!;
    await store.insert(
      'members',
      esql`SELECT ${set.id}, id, ${last as bigint} + row_number() OVER () FROM ${fresh.sql}`,
    );
    const anchors = esql`SELECT before FROM ${own} WHERE before IS NOT NULL GROUP BY before ORDER BY min(n)`;
    for (const [before] of await store.transaction.rows(anchors, [T.int8]))
      await placeBefore(
        store,
        set,
        members,
        esql`(SELECT * FROM ${own} WHERE before = ${before as bigint})`,
        before as bigint,
      );
    return esql`SELECT n FROM ${fresh.sql}`;
  });
}

/** `requests` is a subquery of `n`, `set_name` and `id`. Gives SQL for the numbers of those that removed a member. */
export function removeMembers(store: FileStoreWriter, requests: EngineSql): Promise<EngineSql> {
  return eachSet(store, requests, async (set, own, members) => {
    const found = await store.stage(
      esql`SELECT min(n) FROM ${own} WHERE id IN (SELECT member FROM ${members}) GROUP BY id`,
      {
        n: T.int8,
      },
    );
    await store.delete('members', esql`set_id = ${set.id} AND member IN (SELECT id FROM ${own})`);
    return esql`SELECT n FROM ${found.sql}`;
  });
}

async function eachSet(
  store: FileStoreWriter,
  requests: EngineSql,
  change: (set: SetDidget, own: EngineSql, members: EngineSql) => Promise<EngineSql>,
): Promise<EngineSql> {
  const names = await store.transaction.rows(esql`SELECT set_name FROM ${requests} GROUP BY 1 ORDER BY min(n)`, [
    T.text,
  ]);
  const changed = [esql`SELECT 0::BIGINT WHERE false`];
  for (const [name] of names) {
    const set = requireSet(store, name as string, 'UPDATE');
    const own = esql`(SELECT * FROM ${requests} WHERE set_name = ${quoteString(set.name)})`;
    changed.push(await change(set, own, esql`(SELECT * FROM ${store.rows('members')} WHERE set_id = ${set.id})`));
  }
  return joinSql(
    changed.map((query) => esql`(${query})`),
    ' UNION ALL ',
  );
}

/** Positions only order the members, so they may have gaps. */
async function placeBefore(
  store: FileStoreWriter,
  set: SetDidget,
  members: EngineSql,
  moved: EngineSql,
  before: bigint,
): Promise<void> {
  const [anchor] = (await store.first(esql`SELECT position FROM ${members} WHERE member = ${before}`, T.int8)) ?? [];
  if (anchor === undefined) throw new PgError('undefined_object', `Didget ${before} is not in set "${set.name}"`);
  const requests = esql`(SELECT id AS member, min(n) AS n FROM ${moved} WHERE id <> ${before} GROUP BY id)`;
  const tail = esql`${members} LEFT JOIN ${requests} USING (member) WHERE n IS NOT NULL OR position >= ${anchor as bigint}`;
  const position = `${anchor as bigint} - 1 + row_number() OVER (ORDER BY n NULLS LAST, position)`;
  await store.update('members', ['position'], esql`SELECT id, ${position} FROM ${tail}`);
}

async function refuseCycle(store: FileStoreWriter, set: SetDidget, requests: EngineSql): Promise<void> {
  const sets = allSets(store).map(({ id }) => id);
  if (!(await store.first(esql`SELECT id FROM ${requests} WHERE ${amongSql(esql`id`, sets)}`, T.int8))) return;
  const holders = esql`WITH RECURSIVE holders(id) AS (SELECT ${set.id}::BIGINT
    UNION SELECT set_id FROM ${store.rows('members')} m JOIN holders ON m.member = holders.id WHERE ${amongSql(esql`set_id`, sets)}) SELECT id FROM holders`;
  const [id] = (await store.first(esql`SELECT id FROM ${requests} WHERE id IN (${holders})`, T.int8)) ?? [];
  if (id === undefined) return;
  const { name } = store.catalog.require(Number(id), 'set');
  throw new PgError('invalid_recursion', `set "${name}" cannot be put in set "${set.name}"`, {
    detail: `Set "${name}" would contain itself.`,
  });
}
