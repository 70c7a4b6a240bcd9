import type { Catalog, Relation } from '../../didgets/catalog.js';
import type { PolicyDidget, RoutineDidget, SqlTriggerDidget } from '../../didgets/program-records.js';
import { columnType } from '../../didgets/record-types.js';
import type { Dependency, Didget, StoredSql } from '../../didgets/records.js';
import type { CompositeDidget } from '../../didgets/type-records.js';
import { collationOf } from '../../types/collation.js';
import { FIRST_USER_OID, type PgType } from '../../types/pg-type.js';
import { collationRecords } from '../collations.js';
import { contentsOf, databasesOf, type OwnedConstraint } from '../contents.js';
import type { Environment } from '../environment.js';
import {
  classOid,
  DIDGETS_EXTENSION,
  DIDGETS_SCHEMA,
  LANGUAGES,
  PLPGSQL_EXTENSION,
  WRAPPER_OIDS,
} from '../fixed-oids.js';
import { listedFunctions, listedOperators } from '../routines.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { allSystemRelations } from '../system-relations.js';
import { installedExtensions } from '../user-routines.js';
import { defaultOid } from './attributes.js';
import { constraintColumns, constraintOfIndex } from './constraints.js';
import { typeMembersOf } from './types.js';

/** A catalog's name, an OID in it and, for a column, its number. */
type Address = readonly [string, number, number?];

const CATALOG_OF: Partial<Record<Didget['type'], string>> = {
  type: 'pg_type',
  connector: 'pg_foreign_server',
  role: 'pg_authid',
  routine: 'pg_proc',
  sqlTrigger: 'pg_trigger',
  policy: 'pg_policy',
  publication: 'pg_publication',
  extension: 'pg_extension',
  collation: 'pg_collation',
};

export function catalogOf(record: Didget): string {
  if (record.type === 'set') return record.subtype === 'database' ? 'pg_database' : 'pg_namespace';
  return CATALOG_OF[record.type] ?? 'pg_class';
}

class Dependencies {
  readonly rows: NamedRow[] = [];

  constructor(private readonly catalog: Catalog) {}

  /** `deptype` is normal, auto, internal or extension. What is built in is never depended on. */
  add([from, objid, objsubid]: Address, [to, refobjid, refobjsubid]: Address, deptype: 'n' | 'a' | 'i' | 'e'): void {
    if (refobjid < FIRST_USER_OID && to !== 'pg_extension' && to !== 'pg_foreign_data_wrapper') return;
    this.rows.push({
      classid: classOid(from),
      objid,
      objsubid,
      refclassid: classOid(to),
      refobjid,
      refobjsubid,
      deptype,
    });
  }

  uses(from: Address, stored: StoredSql | undefined, automaticOn?: number): void {
    const all = stored?.dependencies ?? [];
    const inFull = ({ id, column, constraint }: Dependency): boolean =>
      column !== undefined || constraint !== undefined || !all.some((other) => other.id === id && other.column);
    for (const { id, column, constraint } of all.filter(inFull)) {
      const record = this.catalog.get(id);
      const to: Address = constraint
        ? ['pg_constraint', constraint]
        : [record ? catalogOf(record) : 'pg_type', id, column];
      this.add(from, to, id === automaticOn ? 'a' : 'n');
    }
  }

  hasType(from: Address, type: PgType): void {
    const collation = this.catalog.get(collationOf(type)?.oid ?? 0);
    this.add(from, ['pg_type', type.oid], 'n');
    if (collation) this.add(from, ['pg_collation', collation.id], 'n');
  }

  composite({ id, relation, attributes }: CompositeDidget): void {
    this.add(['pg_class', relation], ['pg_type', id], 'i');
    for (const { number, type } of attributes)
      this.hasType(['pg_class', relation, number], columnType(this.catalog, type));
  }

  relation(relation: Relation): void {
    const { id, record } = relation;
    const self: Address = ['pg_class', id];
    this.add(['pg_type', record.rowType], self, 'i');
    this.add(['pg_type', record.arrayType], ['pg_type', record.rowType], 'i');
    this.add(self, ['pg_namespace', record.parent], 'n');
    if (record.subtype === 'connector') this.add(self, ['pg_foreign_server', record.connector], 'n');
    else if (record.query) {
      this.add(['pg_rewrite', record.definition], self, 'i');
      this.uses(['pg_rewrite', record.definition], record.query);
    }
    for (const column of relation.columns) {
      const address: Address = ['pg_class', id, column.number];
      const stored = column.default ?? column.generated;
      this.hasType(address, column.type);
      if (!stored) continue;
      this.add(['pg_attrdef', defaultOid(relation, column)], address, column.generated ? 'i' : 'a');
      this.uses(['pg_attrdef', defaultOid(relation, column)], stored);
    }
  }

  routine({ id, parent, parameters, returns, aggregate, atomic }: RoutineDidget): void {
    const self: Address = ['pg_proc', id];
    this.add(self, ['pg_namespace', parent], 'n');
    for (const oid of new Set(
      [returns, ...parameters.map(({ type }) => type), aggregate?.state ?? returns].map((type) => type.oid),
    ))
      this.add(self, ['pg_type', oid], 'n');
    for (const oid of [aggregate?.transition, aggregate?.final, aggregate?.combine])
      this.add(self, ['pg_proc', oid ?? 0], 'n');
    for (const parameter of parameters) this.uses(self, parameter.default);
    this.uses(self, atomic && { sql: '', dependencies: atomic.dependencies });
  }

  attached(record: SqlTriggerDidget | PolicyDidget): void {
    const self: Address = [catalogOf(record), record.id];
    this.add(self, ['pg_class', record.parent], 'a');
    if (record.type === 'sqlTrigger') this.add(self, ['pg_proc', record.routine], 'n');
    for (const stored of record.type === 'policy' ? [record.using, record.check] : [record.when])
      this.uses(self, stored);
  }

  constraint({ constraint, relation, domain }: OwnedConstraint): void {
    const self: Address = ['pg_constraint', constraint.id];
    if (domain) this.add(self, ['pg_type', domain.id], 'a');
    else {
      const columns = constraintColumns(constraint, relation.id);
      for (const column of columns.length > 0 ? columns : [0]) this.add(self, ['pg_class', relation.id, column], 'a');
    }
    if (constraint.kind === 'check') this.uses(self, constraint.expression);
    if (constraint.kind !== 'foreign') return;
    const { table, columns, index } = constraint.references;
    for (const column of columns) this.add(self, ['pg_class', table, column], 'n');
    this.add(self, ['pg_class', index], 'n');
  }
}

function extensionMembers(env: Environment): Address[] {
  const ours = ({ schema }: { schema: string }): boolean => schema === 'didgets';
  return [
    ['pg_namespace', DIDGETS_SCHEMA],
    ...Object.values(WRAPPER_OIDS).map((oid): Address => ['pg_foreign_data_wrapper', oid]),
    ...allSystemRelations()
      .filter(ours)
      .map(({ oid }): Address => ['pg_class', oid]),
    ...[...listedFunctions(env).values()].filter(ours).map(({ oid }): Address => ['pg_proc', oid]),
  ];
}

function dependRows(env: Environment): NamedRow[] {
  const { catalog } = env;
  const contents = contentsOf(env);
  const found = new Dependencies(catalog);
  for (const member of extensionMembers(env)) found.add(member, ['pg_extension', DIDGETS_EXTENSION], 'e');
  found.add(['pg_language', LANGUAGES.plpgsql], ['pg_extension', PLPGSQL_EXTENSION], 'e');
  for (const { id, name, schema } of installedExtensions(env)) {
    found.add(['pg_extension', id], ['pg_namespace', schema], 'n');
    for (const member of typeMembersOf(env, name)) found.add(member, ['pg_extension', id], 'e');
    for (const [from, listed] of [
      ['pg_proc', listedFunctions(env)],
      ['pg_operator', listedOperators(env)],
    ] as const)
      for (const { oid, extension } of listed.values())
        if (extension === name) found.add([from, oid], ['pg_extension', id], 'e');
  }
  for (const { id, parent } of collationRecords(env)) found.add(['pg_collation', id], ['pg_namespace', parent], 'n');
  for (const routine of contents.routines) found.routine(routine);
  for (const record of [...contents.triggers, ...contents.policies]) found.attached(record);
  for (const relation of contents.relations) found.relation(relation);
  for (const owned of contents.constraints.values()) found.constraint(owned);
  for (const index of contents.indexes) {
    const self: Address = ['pg_class', index.id];
    const constraint = constraintOfIndex(catalog, index);
    if (constraint) found.add(self, ['pg_constraint', constraint.id], 'i');
    else {
      const columns = [...index.keys.flatMap((key) => key.column ?? []), ...(index.include ?? [])];
      for (const column of columns.length > 0 ? columns : [0]) found.add(self, ['pg_class', index.table, column], 'a');
      for (const stored of [...index.keys.map((key) => key.expression), index.predicate])
        found.uses(self, stored, index.table);
    }
  }
  for (const { id, parent, ownedBy } of contents.sequences) {
    found.add(['pg_class', id], ['pg_namespace', parent], 'n');
    if (!ownedBy) continue;
    const identity = catalog.relation(ownedBy.table)?.columns.some((column) => column.identity?.sequence === id);
    found.add(['pg_class', id], ['pg_class', ownedBy.table, ownedBy.column], identity ? 'i' : 'a');
  }
  for (const type of contents.types) {
    const self: Address = ['pg_type', type.id];
    found.add(self, ['pg_namespace', type.parent], 'n');
    found.add(['pg_type', type.arrayType], self, 'i');
    if (type.subtype === 'composite') found.composite(type);
    if (type.subtype !== 'domain') continue;
    found.hasType(self, columnType(catalog, type.base));
    found.uses(self, type.default);
  }
  for (const server of contents.connectors) {
    const self: Address = ['pg_foreign_server', server.id];
    found.add(self, ['pg_foreign_data_wrapper', WRAPPER_OIDS[server.subtype]], 'n');
    for (const mapping of server.mappings) found.add(['pg_user_mapping', mapping.id], self, 'n');
  }
  return found.rows;
}

/** What each role owns or has been granted, in the current database and among the databases. */
function sharedDependRows(env: Environment): NamedRow[] {
  const { schemas, relations, sequences, types, connectors, routines } = contentsOf(env);
  const records = [
    ...schemas,
    ...relations.map(({ record }) => record),
    ...sequences,
    ...types,
    ...connectors,
    ...routines,
  ];
  return [...databasesOf(env.catalog), ...records].flatMap((record) =>
    [...new Set([record.owner, ...(record.grants ?? []).map(({ grantee }) => grantee)])]
      .filter((role) => role >= FIRST_USER_OID)
      .map((role) => ({
        dbid: record.parent === 0 ? 0 : env.database.id,
        classid: classOid(catalogOf(record)),
        objid: record.id,
        refclassid: classOid('pg_authid'),
        refobjid: role,
        deptype: role === record.owner ? 'o' : 'a',
      })),
  );
}

export const DEPENDENCY_SOURCES: RowSources = {
  pg_depend: fromRecords(dependRows),
  pg_shdepend: fromRecords(sharedDependRows),
};
