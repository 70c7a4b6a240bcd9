/**
 * A database is a Set Didget, and so is each of its schemas. Their members are not stored as a folder's are: they are
 * the records that have the set as their parent, in the order in which they were made.
 */
import type { Didget, SetDidget } from '../../records.js';
import type { FileStore } from '../file-store.js';
import { isHidden } from '../links.js';
import { STORE_ID } from '../records.js';
import { PgError } from '../../../types/pg-error.js';
import { requireSet } from './sets.js';

export interface Membership {
  readonly set: SetDidget;
  readonly member: Didget;
  /** From 1. */
  readonly position: number;
}

export function isDatabaseOrSchema(record: Didget): record is SetDidget & { subtype: 'database' | 'schema' } {
  return record.type === 'set' && (record.subtype === 'database' || record.subtype === 'schema');
}

/** A folder, album or list; else a database; else a schema, named as `database.schema`. */
export function requireAnySet(store: FileStore, name: string): SetDidget {
  const found = store.catalog.find(STORE_ID, name, 'set') ? undefined : findDatabaseOrSchema(store, name);
  if (!found) return requireSet(store, name);
  if (store.allows(found, 'SELECT')) return found;
  throw new PgError('insufficient_privilege', `permission denied for ${found.subtype} ${found.name}`);
}

function findDatabaseOrSchema(store: FileStore, name: string): SetDidget | undefined {
  const { catalog } = store;
  const databases = catalog.children(0).filter(isDatabaseOrSchema);
  const schemaIn = (database: SetDidget): Didget[] => {
    const prefix = `${database.name}.`;
    if (!name.startsWith(prefix) || !store.allows(database, 'SELECT')) return [];
    return [catalog.find(database.id, name.slice(prefix.length), 'set') ?? []].flat();
  };
  return databases.find((each) => each.name === name) ?? databases.flatMap(schemaIn).find(isDatabaseOrSchema);
}

/** The members that the role may see. Markers and temporary schemas come and go, and are left out. */
export function membersOf(store: FileStore, set: SetDidget): Membership[] {
  return store.catalog
    .children(set.id)
    .filter(({ type, subtype }) => type !== 'marker' && subtype !== 'temporary')
    .filter((record) => !isHidden(store.catalog, record) && store.allows(record, 'SELECT'))
    .sort((a, b) => a.id - b.id)
    .map((member, at) => ({ set, member, position: at + 1 }));
}

/** The members of those `records` that are databases or schemas, and of the schemas in them. */
export function nestedMembersOf(store: FileStore, records: readonly Didget[]): Membership[] {
  const sets = new Map(records.filter(isDatabaseOrSchema).map((set) => [set.id, set]));
  const found: Membership[] = [];
  // A map's iterator also gives what is added meanwhile.
  for (const set of sets.values()) {
    for (const membership of membersOf(store, set)) {
      found.push(membership);
      if (isDatabaseOrSchema(membership.member)) sets.set(membership.member.id, membership.member);
    }
  }
  return found;
}
