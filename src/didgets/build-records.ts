import { PREDEFINED_ROLES } from './privileges.js';
import {
  BOOTSTRAP_ROLE,
  PUBLIC_ROLE,
  type RoleDidget,
  type ColumnDefinition,
  type Constraint,
  type Grant,
  type SchemaDidget,
  type SetDidget,
  type TableDidget,
  type TagDidget,
} from './records.js';

export function predefinedRoles(): RoleDidget[] {
  const { pg_monitor, pg_read_all_settings, pg_read_all_stats } = PREDEFINED_ROLES;
  return Object.entries(PREDEFINED_ROLES).map(([name, id]) => ({
    ...{ id, name, type: 'role', subtype: 'role', parent: 0, owner: BOOTSTRAP_ROLE, inherit: true },
    memberOf: (id === pg_monitor ? [pg_read_all_settings, pg_read_all_stats] : []).map((role) => ({
      role,
      grantor: BOOTSTRAP_ROLE,
      admin: false,
    })),
  }));
}

/** A database and its schema `public`, in which every role may look and only the owner may create. */
export function databaseRecords(newId: () => number, name: string, databaseOwner: number): [SetDidget, SetDidget] {
  const database: SetDidget = { id: newId(), type: 'set', subtype: 'database', name, parent: 0, owner: databaseOwner };
  const owner = PREDEFINED_ROLES.pg_database_owner;
  const grant = (grantee: number, privilege: Grant['privilege']): Grant => ({
    grantee,
    grantor: owner,
    privilege,
    grantable: false,
  });
  const grants = [grant(owner, 'USAGE'), grant(owner, 'CREATE'), grant(PUBLIC_ROLE, 'USAGE')];
  const comment = 'standard public schema';
  return [
    database,
    { id: newId(), type: 'set', subtype: 'schema', name: 'public', parent: database.id, owner, comment, grants },
  ];
}

export type TableDescription = Pick<TableDidget, 'name' | 'parent' | 'owner'> &
  Partial<Omit<TableDidget, 'type' | 'definition' | 'rowType' | 'arrayType'>> & {
    /** They are numbered from 1. */
    readonly columns: readonly Omit<ColumnDefinition, 'number' | 'tag'>[];
    readonly constraints?: readonly Constraint[];
  };

/** A table, its Schema Didget and a Tag Didget for each column. */
export function tableRecords(
  newId: () => number,
  { columns, constraints = [], ...description }: TableDescription,
): [TableDidget, SchemaDidget, ...TagDidget[]] {
  const table: TableDidget = {
    subtype: 'table',
    ...description,
    id: description.id ?? newId(),
    type: 'table',
    arrayType: newId(),
    rowType: newId(),
    definition: newId(),
  };
  const tags = columns.map((column) => tagRecord(newId(), table, column));
  const schema: SchemaDidget = {
    id: table.definition,
    type: 'schema',
    subtype: 'definition',
    name: table.name,
    parent: table.id,
    owner: table.owner,
    columns: columns.map((column, index) => ({ ...column, number: index + 1, tag: tags[index].id })),
    lastColumn: columns.length,
    constraints,
  };
  return [table, schema, ...tags];
}

export function tagRecord(id: number, table: TableDidget, column: Pick<ColumnDefinition, 'name' | 'type'>): TagDidget {
  return {
    id,
    type: 'tag',
    subtype: 'column',
    name: column.name,
    parent: table.id,
    owner: table.owner,
    valueType: column.type,
  };
}
