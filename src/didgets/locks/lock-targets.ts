import type { Catalog } from '../catalog.js';
import { STORE_ID } from '../file-store/records.js';
import type { Didget } from '../records.js';
import type { LockTarget } from './lock-manager.js';
import type { LockMode } from './lock-modes.js';

/** A lock that a change needs, with what the statement has assumed about its target. */
export interface LockRequest {
  readonly target: LockTarget;
  readonly mode: LockMode;
  /** Whether the records that the statement was built on differ between two committed catalogs. */
  readonly differs?: (base: Catalog, latest: Catalog) => boolean;
  /** The statement is wrong if it has read rows of the target that have changed since. */
  readonly assumesRows?: boolean;
  /** The statement is wrong if a record that it has not seen refers to the target. */
  readonly assumesDependents?: boolean;
}

/** Every writer shares it, so that one who replaces all of the pod can keep them out. */
export const WHOLE_POD: LockTarget = { kind: 'pod', key: 'pod', description: 'the pod' };

export const isRelation = (record: Didget | undefined): boolean => record?.type === 'table' || record?.type === 'view';

/**
 * The Didget whose lock covers a record. A relation's covers its columns, indexes and triggers. The file store's covers
 * all of its hidden tables, since one change to a file touches several.
 */
export function lockedAs(catalog: Catalog, record: Didget): Didget {
  const container = catalog.get(record.type === 'index' ? record.table : record.parent);
  return container && (isRelation(container) || container.id === STORE_ID) ? lockedAs(catalog, container) : record;
}

export const didgetKey = (id: number): string => `didget ${id}`;

export function didgetTarget(catalog: Catalog, record: Didget): LockTarget {
  const locked = lockedAs(catalog, record);
  const { id, name, type, subtype } = locked;
  const kind = isRelation(locked) || type === 'sequence' ? 'relation' : 'object';
  const noun = kind === 'relation' ? kind : type === 'set' ? subtype : type;
  return { kind, key: didgetKey(id), id, database: databaseOf(catalog, locked), description: `${noun} "${name}"` };
}

export function nameTarget(catalog: Catalog, record: Didget): LockTarget {
  const { parent, name } = record;
  const database = databaseOf(catalog, record);
  return { kind: 'name', key: `name ${parent} ${name}`, id: parent, database, description: `the name "${name}"` };
}

function databaseOf(catalog: Catalog, record: Didget): number | undefined {
  const parent = catalog.get(record.parent);
  if (!parent) return undefined;
  return parent.subtype === 'database' ? parent.id : databaseOf(catalog, parent);
}

/** What the Manager notes in records, which no statement relies on. */
const NOTES = { version: undefined, modified: undefined, byValue: undefined, digits: undefined, members: undefined };
/** What has no bearing on a table's rows. */
const ANNOTATIONS = { grants: undefined, comment: undefined };

export function isSameRecord(one: Didget | undefined, other: Didget | undefined, butAnnotations = false): boolean {
  if (one === other || !one || !other) return one === other;
  const meaning = (record: Didget): string => JSON.stringify({ ...NOTES, ...ANNOTATIONS, ...record, ...ignored });
  const ignored = butAnnotations ? { ...NOTES, ...ANNOTATIONS } : NOTES;
  return meaning(one) === meaning(other);
}

/** Whether a relation, or the file store, is defined differently in two catalogs. */
export function definitionDiffers(id: number, base: Catalog, latest: Catalog): boolean {
  const [was, is] = [base, latest].map((catalog) => [
    catalog.get(id),
    ...catalog.children(id).filter(({ type }) => type !== 'marker'),
    ...(catalog.relation(id)?.indexes ?? []),
  ]);
  return was.length !== is.length || was.some((record, at) => !isSameRecord(record, is[at], true));
}
