import type { Constraint as ConstraintNode, Node } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { requirePrivilege } from '../../../didgets/privileges.js';
import type { ForeignKeyConstraint, IndexDidget, KeyConstraint, ReferentialAction } from '../../../didgets/records.js';
import { canCoerce } from '../../../planner/bind/index.js';
import { names } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { baseType, type PgType } from '../../../types/pg-type.js';
import { requireRelationRecord } from '../objects/lookup.js';
import { generatedName, hasConstraint } from '../objects/names.js';
import { currentTable } from './edit.js';

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  a: 'no action',
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
};
/** Types whose values an index of any other in the list can look up. */
const FAMILIES = [
  ['int2', 'int4', 'int8'],
  ['float4', 'float8'],
  ['date', 'timestamp', 'timestamptz'],
];

function columnsNamed(nodes: readonly Node[] | undefined, table: Table): Column[] {
  return names(nodes).map((name) => {
    const column = table.columns.find((each) => each.name === name);
    if (!column)
      throw new PgError('undefined_column', `column "${name}" referenced in foreign key constraint does not exist`);
    return column;
  });
}

function referencedTable({ pktable }: ConstraintNode, from: Table, env: Environment): Table {
  const record = requireRelationRecord(pktable!, env);
  if (record.type !== 'table' || record.subtype === 'materialized')
    throw new PgError('wrong_object_type', `referenced relation "${record.name}" is not a table`);
  if (record.partitionBy) throw unsupported('a foreign key that refers to a partitioned table');
  if (record.subtype !== from.record.subtype) {
    const kind = from.record.subtype === 'temporary' ? 'temporary' : 'permanent';
    throw new PgError('invalid_table_definition', `constraints on ${kind} tables may reference only ${kind} tables`);
  }
  if (record.onCommit === 'delete rows' && !from.record.onCommit) {
    throw new PgError('feature_not_supported', 'unsupported ON COMMIT and foreign key combination', {
      detail: `Table "${from.name}" references "${record.name}", but they do not have the same ON COMMIT setting.`,
    });
  }
  return currentTable(record.id, env);
}

function primaryKeyColumns(table: Table): Column[] {
  const key = table.constraints.find((each): each is KeyConstraint => each.kind === 'primary');
  if (!key) throw new PgError('undefined_object', `there is no primary key for referenced table "${table.name}"`);
  if (key.deferrable)
    throw new PgError(
      'object_not_in_prerequisite_state',
      `cannot use a deferrable primary key for referenced table "${table.name}"`,
    );
  return key.columns.map((number) => table.columns.find((column) => column.number === number)!);
}

function uniqueIndexOn(columns: readonly Column[], table: Table): IndexDidget {
  if (new Set(columns).size < columns.length)
    throw new PgError('invalid_foreign_key', 'foreign key referenced-columns list must not contain duplicates');
  const matching = table.indexes.filter(
    ({ unique, predicate, keys }) =>
      unique &&
      !predicate &&
      keys.length === columns.length &&
      columns.every(({ number }) => keys.some(({ column }) => column === number)),
  );
  const index = matching.find(
    ({ id }) => !table.constraints.some((each) => 'index' in each && each.index === id && each.deferrable),
  );
  if (index) return index;
  const subject = `for referenced table "${table.name}"`;
  if (matching.length > 0)
    throw new PgError('object_not_in_prerequisite_state', `cannot use a deferrable unique constraint ${subject}`);
  throw new PgError('invalid_foreign_key', `there is no unique constraint matching given keys ${subject}`);
}

function canReference(from: PgType, to: PgType): boolean {
  if (FAMILIES.some((family) => family.includes(from.kind) && family.includes(to.kind))) return true;
  return from.element ? from.oid === to.oid : canCoerce(from, to, 'implicit');
}

export function requireComparableKeys(name: string, own: readonly Column[], referenced: readonly Column[]): void {
  for (const [i, from] of own.entries()) {
    const to = referenced[i];
    if (canReference(baseType(from.type), baseType(to.type))) continue;
    throw new PgError('datatype_mismatch', `foreign key constraint "${name}" cannot be implemented`, {
      detail: `Key columns "${from.name}" and "${to.name}" are of incompatible types: ${from.type.displayName} and ${to.type.displayName}.`,
    });
  }
}

function refuseWritesToGenerated(onUpdate: ReferentialAction, onDelete: ReferentialAction): void {
  const event =
    onUpdate === 'cascade' || onUpdate.startsWith('set') ? 'UPDATE' : onDelete.startsWith('set') && 'DELETE';
  if (event)
    throw new PgError(
      'syntax_error',
      `invalid ON ${event} action for foreign key constraint containing generated column`,
    );
}

export function foreignKey(node: ConstraintNode, table: Table, env: Environment): Omit<ForeignKeyConstraint, 'id'> {
  const { catalog, user } = env;
  const target = referencedTable(node, table, env);
  const own = columnsNamed(node.fk_attrs, table);
  const cleared = columnsNamed(node.fk_del_set_cols, table);
  const stranger = cleared.find((column) => !own.includes(column));
  if (stranger)
    throw new PgError(
      'invalid_column_reference',
      `column "${stranger.name}" referenced in ON DELETE SET action must be part of foreign key`,
    );
  const referenced = node.pk_attrs ? columnsNamed(node.pk_attrs, target) : primaryKeyColumns(target);
  const index = uniqueIndexOn(referenced, target);
  for (const { number } of referenced) requirePrivilege(catalog, user.id, target.record, 'REFERENCES', number);
  const [onUpdate, onDelete] = [ACTIONS[node.fk_upd_action!], ACTIONS[node.fk_del_action!]];
  if (own.some(({ generated }) => generated)) refuseWritesToGenerated(onUpdate, onDelete);
  if (own.length !== referenced.length)
    throw new PgError('invalid_foreign_key', 'number of referencing and referenced columns for foreign key disagree');
  const name =
    node.conname ??
    generatedName(table.name, names(node.fk_attrs), 'fkey', (each) => hasConstraint(catalog, table.schema.id, each));
  requireComparableKeys(name, own, referenced);
  const numbers = (columns: readonly Column[]): number[] => columns.map(({ number }) => number);
  return {
    kind: 'foreign',
    name,
    columns: numbers(own),
    references: { table: target.id, columns: numbers(referenced), index: index.id },
    onUpdate,
    onDelete,
    onDeleteColumns: cleared.length > 0 ? numbers(cleared) : undefined,
    matchFull: node.fk_matchtype === 'f' || undefined,
  };
}
