import { asSql, esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { Catalog } from '../catalog.js';
import type { Didget } from '../records.js';
import { allTags } from './tags/tag.js';
import { STORE_ID, type StoreRoot } from './layout.js';
import type { FileStoreWriter } from './file-store-writer.js';
import { amongSql, type FilePrivilege } from './file-store.js';

export function noSuchDidget(id: bigint | number, kind = 'Didget'): PgError {
  return new PgError('undefined_object', `${kind} ${id} does not exist`);
}

/** Whether a record is a part of the machinery: a store, one of its tables, or a column that is not a tag. */
export function isHidden(catalog: Catalog, record: Didget): boolean {
  const parent = catalog.get(record.parent);
  if (record.subtype === 'store') return true;
  if (record.type === 'table') return parent?.subtype === 'store';
  if (parent?.type !== 'table' || !isHidden(catalog, parent)) return false;
  return !(record.type === 'tag' && parent.parent === STORE_ID && record.name.includes('.'));
}

/** The type that `didgets.records` shows. */
export function shownType({ type }: Didget): string {
  return type === 'words' ? 'index' : type;
}

/** Refuses unless each id that `idsSql` gives is a file on which the role has the privilege. */
export async function requireFiles(store: FileStoreWriter, idsSql: EngineSql, privilege: FilePrivilege): Promise<void> {
  const [id] = await otherIds(store, idsSql, privilege, 1);
  if (id !== undefined) throw await refusal(store, id, 'file');
}

/** The same for Didgets of any type. With `link`, those with catalog records are noted in the store's root. */
export async function requireDidgets(
  store: FileStoreWriter,
  idsSql: EngineSql,
  privilege: FilePrivilege,
  link: boolean,
): Promise<void> {
  const { catalog } = store;
  const ids = await otherIds(store, idsSql, privilege, MOST_RECORDS + 1);
  for (const id of ids) {
    const record = catalog.get(Number(id));
    if (!record || isHidden(catalog, record)) throw await refusal(store, id, 'Didget');
    if (!store.allows(record, privilege)) {
      throw new PgError('insufficient_privilege', `permission denied for Didget ${id}`);
    }
    if (isTemporary(catalog, record)) {
      throw new PgError('feature_not_supported', `temporary object "${record.name}" cannot be tagged or put in a set`);
    }
  }
  if (ids.length > MOST_RECORDS) {
    throw new PgError(
      'program_limit_exceeded',
      `one statement can name at most ${MOST_RECORDS} Didgets that are not files`,
    );
  }
  if (link) await noteLinked(store, ids.map(Number));
}

const MOST_RECORDS = 100_000;

function isTemporary(catalog: Catalog, record: Didget | undefined): boolean {
  return !!record && (record.subtype === 'temporary' || isTemporary(catalog, catalog.get(record.parent)));
}

async function otherIds(
  store: FileStoreWriter,
  idsSql: EngineSql,
  privilege: FilePrivilege,
  limit: number,
): Promise<bigint[]> {
  const allowed = esql`SELECT id FROM ${store.files(privilege)} WHERE id IN (${idsSql})`;
  const others = esql`SELECT DISTINCT id FROM (${idsSql}) given(id) ANTI JOIN (${allowed}) USING (id)`;
  return (await store.transaction.rows(esql`${others} ORDER BY id LIMIT ${limit}`, [T.int8])).flat() as bigint[];
}

/** A file that the role cannot see is said not to exist. */
async function refusal(store: FileStoreWriter, id: bigint, kind: string): Promise<PgError> {
  const seen = await store.first(esql`SELECT id FROM ${store.files()} WHERE id = ${id}`, T.int8);
  return seen ? new PgError('insufficient_privilege', `permission denied for file ${id}`) : noSuchDidget(id, kind);
}

/** Also clears away what the Didgets that were dropped since last time left behind. */
async function noteLinked(store: FileStoreWriter, ids: readonly number[]): Promise<void> {
  const { root, catalog } = store;
  const known = new Set(root.linked);
  if (ids.every((id) => known.has(id))) return;
  const gone = [...known].filter((id) => !catalog.get(id));
  if (gone.length > 0) await unlink(store, (column) => amongSql(asSql(column), gone));
  const updated: StoreRoot = { ...root, linked: [...new Set([...known, ...ids])].filter((id) => catalog.get(id)) };
  await store.transaction.put(updated);
}

/** Takes all tags from some Didgets, and takes them out of all sets. */
export async function unlink(store: FileStoreWriter, chosen: (column: string) => EngineSql): Promise<void> {
  const tables = allTags(store).flatMap((tag) => (tag.builtin ? [] : [tag.table]));
  const uses = tables.map((table, at) => esql`SELECT DISTINCT ${at} FROM ${store.rows(table)} WHERE ${chosen('id')}`);
  const used = uses.length > 0 ? await store.transaction.rows(joinSql(uses, ' UNION ALL '), [T.int4]) : [];
  for (const [at] of used) await store.delete(tables[at as number], chosen('id'));
  await store.delete('members', chosen('member'));
}
