import type { AlterObjectSchemaStmt, ObjectType, RenameStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, TEMPORARY_SCHEMA } from '../../../catalog/name-resolver.js';
import { descendantsOf } from '../../../didgets/partitions.js';
import { kindName, requirePrivilege } from '../../../didgets/privileges.js';
import type { Didget, DomainDidget } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import { renameRole } from '../../access/roles.js';
import { requireCreateDatabase, requireFreeDatabaseName, requireUnused } from '../databases.js';
import { definition, isTemporary } from '../definition.js';
import { requireFreeSignature } from '../routines/lookup.js';
import { takenSchemaName } from '../schemas.js';
import { checkColumnNames } from '../tables/columns.js';
import { requireFreeConstraintName } from '../tables/constraints.js';
import { changeColumn, currentTable, definitionOf, putConstraint } from '../tables/edit.js';
import { requireFreeCollationName } from '../types/collations.js';
import { renameAttribute } from '../types/composites.js';
import { isTemporaryRelation, objectKind, relationToAlter } from './lookup.js';
import { hasRelation, requireFreeRelationName, requireFreeTypeName } from './names.js';
import { schemaToCreateIn } from './placement.js';
import { keepingReferences } from './reprint.js';
import { alterTag, dependentsOf, objectToAlter } from './target.js';

async function renameColumn(record: Didget, from: string, name: string, env: Environment): Promise<void> {
  const relation = env.catalog.relation(record.id);
  if (!relation) {
    throw new PgError('wrong_object_type', `cannot rename columns of relation "${record.name}"`, {
      detail: `This operation is not supported for ${record.type === 'index' ? 'indexes' : 'sequences'}.`,
    });
  }
  const column = relation.columns.find((each) => each.name === from);
  if (!column) throw new PgError('undefined_column', `column "${from}" does not exist`);
  if (relation.columns.some((each) => each.name === name))
    throw new PgError('duplicate_column', `column "${name}" of relation "${record.name}" already exists`);
  checkColumnNames([{ name }], record.type === 'view');
  await keepingReferences([record.id], env, async () => {
    // The source still knows the column by its old name.
    const options = record.subtype === 'connector' ? { column_name: from, ...column.options } : column.options;
    await changeColumn(record.id, column.number, { name, options }, env);
    if (record.type === 'table' && record.options?.cursor_column === from)
      await env.transaction.put({ ...record, options: { ...record.options, cursor_column: name } });
    if (column.tag) await env.transaction.put({ ...env.catalog.require(column.tag, 'tag'), name });
  });
}

async function renameInPartitions(record: Didget, from: string, name: string, env: Environment): Promise<void> {
  if (record.type === 'table' && record.partitionOf)
    throw new PgError('invalid_table_definition', `cannot rename inherited column "${from}"`);
  const partitions = record.type === 'table' ? descendantsOf(currentTable(record.id, env), env.catalog) : [];
  for (const each of [record, ...partitions.map((partition) => partition.record)])
    await renameColumn(each, from, name, env);
}

async function renameTableConstraint(record: Didget, from: string, name: string, env: Environment): Promise<void> {
  const constraint = env.catalog.relation(record.id)?.constraints.find((each) => each.name === from);
  if (!constraint)
    throw new PgError('undefined_object', `constraint "${from}" for table "${record.name}" does not exist`);
  if ('index' in constraint) return renameRelation(env.catalog.require(constraint.index, 'index'), name, env);
  requireFreeConstraintName(currentTable(record.id, env), name);
  await putConstraint(record.id, { ...constraint, name }, env);
}

function renameDomainConstraint(domain: DomainDidget, from: string, name: string, env: Environment): Promise<void> {
  const { checks } = domain;
  if (!checks.some((check) => check.name === from))
    throw new PgError('undefined_object', `constraint "${from}" for domain ${domain.name} does not exist`);
  if (checks.some((check) => check.name === name))
    throw new PgError('duplicate_object', `constraint "${name}" for domain ${domain.name} already exists`);
  return env.transaction.put({
    ...domain,
    checks: checks.map((check) => (check.name === from ? { ...check, name } : check)),
  });
}

/** A key and its index share a name, and so do a relation and its Schema Didget. */
async function renameRelation(record: Didget, name: string, env: Environment): Promise<void> {
  const hasRowType = record.type === 'table' || record.type === 'view';
  requireFreeRelationName(env.catalog, { id: record.parent }, name);
  if (hasRowType) requireFreeTypeName(env.catalog, { id: record.parent }, name);
  const parts = hasRowType ? [record, definitionOf(record.id, env)] : [record];
  await keepingReferences([record.id], env, () => env.transaction.put(...parts.map((part) => ({ ...part, name }))));
  if (record.type !== 'index') return;
  const table = currentTable(record.table, env);
  const key = table.constraints.find((each) => 'index' in each && each.index === record.id);
  if (!key) return;
  requireFreeConstraintName(table, name);
  await putConstraint(table.id, { ...key, name }, env);
}

async function renameOther(record: Didget, name: string, env: Environment): Promise<void> {
  const { catalog } = env;
  let named = [record.id];
  if (record.type === 'type') requireFreeTypeName(catalog, { id: record.parent }, name);
  else if (record.type === 'collation') requireFreeCollationName(record.parent, name, env);
  else if (record.type === 'routine') requireFreeSignature(record, record.parent, name, env);
  else if (record.type === 'connector' || record.type === 'publication') {
    const kind = record.type === 'connector' ? 'server' : record.type;
    if (catalog.find(record.parent, name, record.type))
      throw new PgError('duplicate_object', `${kind} "${name}" already exists`);
  } else if (record.subtype === 'schema') {
    const taken = takenSchemaName(name, env);
    if (taken) throw taken;
    requirePrivilege(catalog, env.user.id, env.database, 'CREATE');
    named = [
      record.id,
      ...[...catalog.children(record.id), ...catalog.all('extension').filter(({ schema }) => schema === record.id)].map(
        ({ id }) => id,
      ),
    ];
  } else {
    requireCreateDatabase('rename database', env);
    requireFreeDatabaseName(name, env);
    if (record.id === env.database.id) throw new PgError('feature_not_supported', 'current database cannot be renamed');
    await requireUnused(record, env);
  }
  await keepingReferences(named, env, () => env.transaction.put({ ...record, name }));
}

async function renameAttached(
  { renameType, relation, subname, newname: name = '' }: RenameStmt,
  env: Environment,
): Promise<void> {
  const holder = relationToAlter(relation!, env)!;
  const [type, kind] = [renameType === 'OBJECT_TRIGGER' ? 'sqlTrigger' : 'policy', objectKind(renameType!)] as const;
  const record = env.catalog.find(holder.id, subname!, type);
  if (!record) throw new PgError('undefined_object', `${kind} "${subname}" for table "${holder.name}" does not exist`);
  if (env.catalog.find(holder.id, name, type))
    throw new PgError('duplicate_object', `${kind} "${name}" for relation "${holder.name}" already exists`);
  await env.transaction.put({ ...record, name });
}

/** The kind of object that the statement starts by naming. */
function subjectOf({ renameType, relationType }: RenameStmt): ObjectType {
  if (renameType === 'OBJECT_COLUMN') return relationType!;
  if (renameType === 'OBJECT_ATTRIBUTE') return 'OBJECT_TYPE';
  if (renameType === 'OBJECT_TABCONSTRAINT') return 'OBJECT_TABLE';
  return renameType === 'OBJECT_DOMCONSTRAINT' ? 'OBJECT_DOMAIN' : renameType!;
}

export const renameHandler = definition<RenameStmt>(
  (statement) => alterTag(subjectOf(statement)),
  async (statement, { env }) => {
    const { renameType, relation, subname: from = '', newname: name = '' } = statement;
    if (renameType === 'OBJECT_ROLE') return renameRole(from, name, env);
    if (renameType === 'OBJECT_TRIGGER' || renameType === 'OBJECT_POLICY') return renameAttached(statement, env);
    if (renameType === 'OBJECT_ATTRIBUTE') return renameAttribute(statement, env);
    const isLenient = renameType === 'OBJECT_COLUMN' || renameType === 'OBJECT_INDEX';
    const object = statement.object ?? { String: { sval: from } };
    const record = objectToAlter(isLenient ? 'OBJECT_TABLE' : subjectOf(statement), { ...statement, object }, env);
    if (!record) return;
    if (renameType === 'OBJECT_COLUMN') return renameInPartitions(record, from, name, env);
    if (renameType === 'OBJECT_TABCONSTRAINT') return renameTableConstraint(record, from, name, env);
    if (renameType === 'OBJECT_DOMCONSTRAINT') return renameDomainConstraint(record as DomainDidget, from, name, env);
    return relation ? renameRelation(record, name, env) : renameOther(record, name, env);
  },
  ({ relation }, env) => isTemporaryRelation(relation, env),
);

export const setSchemaHandler = definition<AlterObjectSchemaStmt>(
  ({ objectType }) => alterTag(objectType!),
  async (statement, { env }) => {
    const record = objectToAlter(statement.objectType!, statement, env);
    if (!record) return;
    if (record.type === 'index') {
      throw new PgError('wrong_object_type', `cannot change schema of index "${record.name}"`, {
        hint: 'Change the schema of the table instead.',
      });
    }
    if (record.type === 'sequence' && record.ownedBy) {
      throw new PgError('feature_not_supported', `cannot move an owned ${kindName(record)} into another schema`, {
        detail: `Sequence "${record.name}" is linked to table "${env.catalog.get(record.ownedBy.table)!.name}".`,
      });
    }
    if (isTemporary(env, record) || statement.newschema === TEMPORARY_SCHEMA)
      throw new PgError('feature_not_supported', 'cannot move objects into or out of temporary schemas');
    if (record.type === 'extension') {
      const { oid } = new NameResolver(env).requireSchema(statement.newschema!);
      return keepingReferences([record.id], env, () => env.transaction.put({ ...record, schema: oid }));
    }
    const schema = await schemaToCreateIn({ schema: statement.newschema, name: record.name }, env);
    if (schema.id === record.parent) return;
    const moved = [record, ...dependentsOf(record, env.catalog)];
    if (record.type === 'routine') requireFreeSignature(record, schema.id, record.name, env);
    if (record.type === 'collation') requireFreeCollationName(schema.id, record.name, env);
    for (const { type, name } of record.type === 'routine' || record.type === 'collation' ? [] : moved) {
      const where = `"${name}" already exists in schema "${schema.name}"`;
      if (type !== 'type' && hasRelation(env.catalog, schema.id, name))
        throw new PgError('duplicate_table', `relation ${where}`);
      if (name === record.name && env.catalog.find(schema.id, name, 'type', 'table', 'view'))
        throw new PgError('duplicate_object', `type ${where}`);
    }
    const move = (): Promise<void> => env.transaction.put(...moved.map((each) => ({ ...each, parent: schema.id })));
    await keepingReferences(
      moved.map(({ id }) => id),
      env,
      move,
    );
  },
);
