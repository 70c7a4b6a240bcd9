/** The locks that a change to records needs: on what it changes, the names that it takes and what it refers to. */
import type { Catalog } from '../catalog.js';
import { incrementalViews } from '../changes/dependents.js';
import { STORE_ID } from '../file-store/records.js';
import { requirePrivilege } from '../privileges.js';
import type { RecordCatalog } from '../record-catalog.js';
import { typeOidsOf } from '../record-types.js';
import type { Didget } from '../records.js';
import type { LockMode } from './lock-modes.js';
import {
  definitionDiffers,
  didgetTarget,
  isRelation,
  isSameRecord,
  lockedAs,
  nameTarget,
  type LockRequest,
} from './lock-targets.js';

/** The fields, at any depth of a record, that hold the id of another Didget or the OID of its type. */
const REFERENCE_FIELDS = new Set([
  ...['id', 'oid', 'parent', 'database', 'schema', 'table', 'sequence', 'connector', 'server', 'steps'],
  ...['owner', 'grantee', 'grantor', 'role', 'roles'],
  ...['routine', 'transition', 'final', 'combine'],
]);

/** `after` is `before` with the records in it. */
export function locksToPut(records: readonly Didget[], before: RecordCatalog, after: RecordCatalog): LockRequest[] {
  const stored = records.filter((record) => !after.isTemporary(record));
  if (stored.length === 0) return [];
  return [
    ...stored.flatMap((record) => {
      const old = before.get(record.id);
      // A marker is a line of a log: nobody changes another's, and names repeat.
      const own = record.type === 'marker' ? [] : [changeLock(after, record, modeToPut(after, record, old))];
      return [
        ...nameLocks(after, record, old),
        ...own,
        ...membershipLocks(record, old),
        ...referenceLocks(after, record, old),
      ];
    }),
    ...newlyGuardedTables(stored, before, after).flatMap((id) => guardLock(after, id)),
  ];
}

/** Two transactions may remove one marker, since a second removal changes nothing. */
export function locksToRemove(records: readonly Didget[], catalog: RecordCatalog): LockRequest[] {
  return records
    .filter((record) => record.type !== 'marker' && !catalog.isTemporary(record))
    .map((record) => changeLock(catalog, record, 'AccessExclusive'));
}

function modeToPut(catalog: Catalog, record: Didget, old: Didget | undefined): LockMode {
  const locked = lockedAs(catalog, record);
  if (!old || locked.id !== record.id) return 'AccessExclusive';
  // GRANT and COMMENT wait for no writer.
  if (isSameRecord(old, record, true)) return 'ShareUpdateExclusive';
  // Saved SQL holds the names of what it uses. A role is only ever named by its id.
  const isRenamed = record.type !== 'role' && (old.name !== record.name || old.parent !== record.parent);
  const letsReferencesBe = !isRenamed && ['role', 'set', 'connector', 'sequence'].includes(record.type);
  return letsReferencesBe ? 'Exclusive' : 'AccessExclusive';
}

function changeLock(catalog: Catalog, record: Didget, mode: LockMode): LockRequest {
  const locked = lockedAs(catalog, record);
  const hasParts = isRelation(locked) || locked.id === STORE_ID;
  const checksParts = hasParts && mode === 'AccessExclusive';
  return {
    target: didgetTarget(catalog, record),
    mode,
    differs: (base, latest) =>
      !isSameRecord(base.get(record.id), latest.get(record.id)) ||
      (checksParts && definitionDiffers(locked.id, base, latest)),
    assumesRows: checksParts,
    assumesDependents: mode === 'AccessExclusive',
  };
}

function nameLocks(catalog: RecordCatalog, record: Didget, old: Didget | undefined): LockRequest[] {
  const { parent, name } = record;
  const keepsName = old?.name === name && old.parent === parent;
  if (keepsName || record.type === 'marker' || isRelation(catalog.get(parent))) return [];
  const bearers = (each: Catalog): string =>
    each
      .children(parent)
      .flatMap((child) => (child.name === name && child.type !== 'marker' ? child.id : []))
      .join();
  const differs = (base: Catalog, latest: Catalog): boolean => bearers(base) !== bearers(latest);
  return [{ target: nameTarget(catalog, record), mode: 'Exclusive', differs }];
}

/** Grants of roles go one at a time, since two that are each sound may together make a cycle. */
function membershipLocks(record: Didget, old: Didget | undefined): LockRequest[] {
  if (record.type !== 'role' || old?.type !== 'role' || record.memberOf.length <= old.memberOf.length) return [];
  const memberships = (catalog: Catalog): string =>
    JSON.stringify(catalog.all('role').flatMap(({ id, memberOf }) => memberOf.map(({ role }) => [id, role])));
  const target = { kind: 'object', key: 'memberships', description: 'the memberships of roles' } as const;
  return [
    { target, mode: 'ShareUpdateExclusive', differs: (base, latest) => memberships(base) !== memberships(latest) },
  ];
}

/** Keeps what a record newly refers to from being dropped or renamed. An older reference is one that DROP can see. */
function referenceLocks(catalog: RecordCatalog, record: Didget, old: Didget | undefined): LockRequest[] {
  const known = referencesIn(old);
  const self = lockedAs(catalog, record).id;
  return [...referencesIn(record)].flatMap(([reference, id]) => {
    const used = known.has(reference) ? undefined : (catalog.get(id) ?? typeRecord(catalog, id));
    if (!used || lockedAs(catalog, used).id === self) return [];
    const schema = catalog.get(used.parent);
    const readsColumns = record.type !== 'marker' && isRelation(used);
    const lock = (each: Didget): LockRequest => ({
      target: didgetTarget(catalog, each),
      mode: 'AccessShare',
      differs: (base, latest) =>
        readsColumns && each === used
          ? definitionDiffers(each.id, base, latest)
          : isGoneOrRedefined(base.get(each.id), latest.get(each.id)),
    });
    return schema?.subtype === 'schema' ? [lock(schema), lock(used)] : [lock(used)];
  });
}

function isGoneOrRedefined(was: Didget | undefined, is: Didget | undefined): boolean {
  if (!was || !is) return was !== undefined;
  return was.type === 'type' ? !isSameRecord(was, is, true) : was.name !== is.name;
}

function typeRecord(catalog: Catalog, oid: number): Didget | undefined {
  const type = catalog.type({ oid, typmod: -1 });
  const own = (type?.element ?? type)?.oid ?? 0;
  if (type?.kind !== 'record' && type?.element?.kind !== 'record') return catalog.get(own);
  return [...catalog.all('table'), ...catalog.all('view')].find(({ rowType }) => rowType === own);
}

/** The ids that a record holds, each under a key that also tells the column that it uses. */
function referencesIn(record: Didget | undefined): Map<string, number> {
  const found = new Map<string, number>();
  const visit = (part: object): void => {
    for (const [field, value] of Object.entries(part) as [string, unknown][]) {
      for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
        if (typeof item === 'object' && item !== null) visit(item);
        if (typeof item !== 'number' || !REFERENCE_FIELDS.has(field)) continue;
        const { column, constraint } = part as { column?: number; constraint?: number };
        found.set(`${item} ${column} ${constraint}`, item);
      }
    }
  };
  if (record) visit(record);
  return found;
}

/** Waits for a table's open writers, who know nothing of a new rule for its rows, and keeps others out. */
function guardLock(catalog: Catalog, id: number): LockRequest[] {
  const record = catalog.get(id);
  if (record?.type !== 'table' || record.subtype === 'temporary') return [];
  const differs = (base: Catalog, latest: Catalog): boolean => definitionDiffers(id, base, latest);
  return [{ target: didgetTarget(catalog, record), mode: 'ShareRowExclusive', differs, assumesRows: true }];
}

/** The tables whose writers must from now on check or maintain something more, because of these records. */
function newlyGuardedTables(records: readonly Didget[], before: Catalog, after: Catalog): number[] {
  const tables = records.flatMap((record) => {
    const old = before.get(record.id);
    const known = new Set(old ? guardsOf(old).map(({ rule }) => rule) : []);
    const added = guardsOf(record).flatMap(({ rule, table }) => (known.has(rule) ? [] : table));
    return old && narrowsType(old, record) ? tablesOfType(record, after) : added;
  });
  return [...tables, ...newlyFollowed(records, before, after).map(({ table }) => table.id)];
}

/** An incremental view makes its tables' writers wait, so its owner needs the privilege before it may lock them. */
export function requireRightToFollow(records: readonly Didget[], before: Catalog, after: Catalog): void {
  for (const { view, table } of newlyFollowed(records, before, after))
    requirePrivilege(after, view.owner, table, 'TRIGGER');
}

function newlyFollowed(records: readonly Didget[], before: Catalog, after: Catalog): { view: Didget; table: Didget }[] {
  if (!records.some(isRelation)) return [];
  const followed = new Map(incrementalViews(before).map(({ record, reads }) => [record.id, reads]));
  return incrementalViews(after).flatMap(({ record: view, reads }) =>
    [...reads].flatMap((id) => {
      const table = after.get(id);
      return table?.type === 'table' && !followed.get(view.id)?.has(id) ? { view, table } : [];
    }),
  );
}

function guardsOf(record: Didget): { rule: string; table: number }[] {
  if (record.type === 'schema')
    return record.constraints.flatMap((key) =>
      key.kind === 'foreign' ? { rule: `${key.id}`, table: key.references.table } : [],
    );
  const bindings = record.type === 'trigger' && 'bindings' in record ? (record.bindings ?? []) : [];
  return bindings.map((binding) => ({ rule: JSON.stringify(binding), table: binding.table }));
}

/** Whether some value of the old type may not be one of the new. */
function narrowsType(old: Didget, record: Didget): boolean {
  if (old.subtype === 'enum' && old.type === 'type' && record.subtype === 'enum' && record.type === 'type')
    return old.labels.some(({ label }) => !record.labels.some((kept) => kept.label === label));
  if (old.subtype === 'domain' && old.type === 'type' && record.subtype === 'domain' && record.type === 'type')
    return record.notNull !== old.notNull || JSON.stringify(record.checks) !== JSON.stringify(old.checks);
  return false;
}

function tablesOfType(type: Didget, catalog: Catalog): number[] {
  const oids = new Set(typeOidsOf(type));
  for (const derived of catalog.all('type'))
    if (derived.subtype === 'domain' && oids.has(derived.base.oid))
      for (const oid of typeOidsOf(derived)) oids.add(oid);
  return catalog.all('tag').flatMap(({ valueType, parent }) => (oids.has(valueType.oid) ? parent : []));
}
