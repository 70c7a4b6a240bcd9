import { esql } from '../../../engine/engine-sql.js';
import { PgError } from '../../../types/pg-error.js';
import type { SetDidget } from '../../records.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import type { FilePrivilege, FileStore } from '../file-store.js';
import { STORE_ID } from '../layout.js';
import { checkName } from '../names.js';

const KINDS = ['folder', 'album', 'list'] as const;

export function allSets({ catalog }: FileStore): SetDidget[] {
  return catalog.children(STORE_ID).filter((record) => record.type === 'set');
}

export function visibleSets(store: FileStore): SetDidget[] {
  return allSets(store).filter((set) => store.allows(set, 'SELECT'));
}

export function requireSet(store: FileStore, name: string, privilege: FilePrivilege = 'SELECT'): SetDidget {
  const set = store.catalog.find(STORE_ID, name, 'set');
  if (!set) throw new PgError('undefined_object', `set "${name}" does not exist`);
  if (store.allows(set, privilege)) return set;
  throw new PgError('insufficient_privilege', `permission denied for set ${name}`);
}

function freeName(store: FileStore, name: string): string {
  if (!store.catalog.find(STORE_ID, checkName('set', name), 'set')) return name;
  throw new PgError('duplicate_object', `set "${name}" already exists`);
}

export async function createSet(store: FileStoreWriter, name: string, kind: string): Promise<number> {
  store.require('INSERT');
  const subtype = KINDS.find((each) => each === kind);
  if (!subtype) {
    throw new PgError('invalid_parameter_value', `invalid kind of set "${kind}"`, {
      hint: `The kinds are ${KINDS.join(', ')}.`,
    });
  }
  const id = store.transaction.newId();
  await store.transaction.put({
    id,
    type: 'set',
    subtype,
    name: freeName(store, name),
    parent: STORE_ID,
    owner: store.role,
  });
  return id;
}

export async function renameSet(store: FileStoreWriter, name: string, newName: string): Promise<void> {
  await store.transaction.put({ ...requireSet(store, name, 'UPDATE'), name: freeName(store, newName) });
}

/** Its members stay in the pod. */
export async function dropSet(store: FileStoreWriter, name: string): Promise<void> {
  const { id } = requireSet(store, name, 'DELETE');
  await store.delete('members', esql`set_id = ${id} OR member = ${id}`);
  await store.transaction.remove(id);
}
