import type { Environment } from '../../../catalog/environment.js';
import { displayName, NameResolver, qualifiedName, type QualifiedName } from '../../../catalog/name-resolver.js';
import type { Catalog, Relation, Table } from '../../../didgets/catalog.js';
import { requireOwner, requirePrivilege } from '../../../didgets/privileges.js';
import { columnType } from '../../../didgets/record-types.js';
import type { ColumnDefinition, SchemaDidget, StoredSql, TableDidget } from '../../../didgets/records.js';
import { procedure } from '../../../executor/define-routine.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Routine } from '../../../functions/registry/routine.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { requireObject, wrongKind } from '../objects/lookup.js';
import { requireFreeRelationName } from '../objects/names.js';
import { schemaToCreateIn } from '../objects/placement.js';
import { definitionOf } from './edit.js';

/** A saved definition as a table with no storage, for LIKE to copy and for its expressions to be bound against. */
export function savedShape(saved: SchemaDidget, catalog: Catalog): Table {
  const { id, name, parent, owner, constraints } = saved;
  const record: TableDidget = {
    id,
    name,
    parent,
    owner,
    type: 'table',
    subtype: 'table',
    definition: id,
    rowType: 0,
    arrayType: 0,
  };
  const columns = saved.columns.map((column) => ({ ...column, type: columnType(catalog, column.type) }));
  return { id, name, record, schema: catalog.require(parent, 'set'), columns, constraints, indexes: [] };
}

export function findSavedDefinition(name: QualifiedName, env: Environment): SchemaDidget | undefined {
  return new NameResolver(env)
    .schemasFor(name)
    .flatMap(({ oid }) => env.catalog.find(oid, name.name, 'schema') ?? [])[0];
}

function nameGiven(text: string | null): QualifiedName {
  if (text === null) throw new PgError('null_value_not_allowed', 'a name must not be null');
  return qualifiedName(parseQualifiedName(text));
}

/** Nothing saved may depend on the table, so a column that a sequence of the table fills becomes an identity. */
function detached(relation: Relation, env: Environment): Pick<SchemaDidget, 'columns' | 'constraints'> {
  const free = (stored: StoredSql): StoredSql => ({
    ...stored,
    dependencies: stored.dependencies.filter(({ id }) => id !== relation.id),
  });
  const isOwnSequence = ({ id }: { id: number }): boolean => {
    const record = env.catalog.get(id);
    return record?.type === 'sequence' && record.ownedBy?.table === relation.id;
  };
  const { columns, constraints } = definitionOf(relation.id, env);
  return {
    columns: columns.map(
      ({ number, name, type, notNull, comment, identity, generated, default: given }): ColumnDefinition => {
        const column = { number, name, type, notNull, comment, generated: generated && free(generated) };
        const counts = identity ?? given?.dependencies.some(isOwnSequence);
        return counts
          ? { ...column, notNull: true, identity: { always: identity?.always ?? false, sequence: 0 } }
          : { ...column, default: given };
      },
    ),
    constraints: constraints
      .filter((each) => each.kind !== 'foreign')
      .map((each) => ({
        ...each,
        id: env.transaction.newId(),
        ...(each.kind === 'check' ? { expression: free(each.expression) } : { index: 0 }),
      })),
  };
}

async function saveDefinition(
  context: StatementContext,
  name: string | null,
  source: string | null,
  replace: boolean | null,
): Promise<void> {
  const { env } = context;
  await context.beginWrite('save_definition()');
  const record = requireObject('OBJECT_TABLE', nameGiven(source), env);
  const relation = env.catalog.relation(record.id);
  if (!relation) throw wrongKind(record, 'table');
  requirePrivilege(env.catalog, env.user.id, record, 'SELECT');
  const wanted = nameGiven(name);
  const schema = await schemaToCreateIn(wanted, env);
  requireFreeRelationName(env.catalog, schema, wanted.name);
  const old = env.catalog.find(schema.id, wanted.name, 'schema');
  if (old && !replace) throw new PgError('duplicate_object', `saved definition "${old.name}" already exists`);
  if (old) requireOwner(env.catalog, env.user.id, old);
  await env.transaction.put({
    id: old?.id ?? env.transaction.newId(),
    type: 'schema',
    subtype: 'saved',
    name: wanted.name,
    parent: schema.id,
    owner: old?.owner ?? env.user.id,
    lastColumn: relation.columns.at(-1)?.number ?? 0,
    ...detached(relation, env),
  });
}

async function dropDefinition(context: StatementContext, name: string | null): Promise<void> {
  const { env } = context;
  await context.beginWrite('drop_definition()');
  const saved = findSavedDefinition(nameGiven(name), env);
  if (!saved)
    throw new PgError('undefined_object', `saved definition "${displayName(nameGiven(name))}" does not exist`);
  requireOwner(env.catalog, env.user.id, saved);
  await env.transaction.remove(saved.id);
}

export const savedDefinitionRoutines: readonly Routine[] = [
  procedure('didgets.save_definition(name text, source text, replace bool = false)', {}, saveDefinition),
  procedure('didgets.drop_definition(name text)', {}, dropDefinition),
];
