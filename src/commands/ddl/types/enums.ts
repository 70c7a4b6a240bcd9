import type { AlterEnumStmt, CreateEnumStmt, Node } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { qualifiedName } from '../../../catalog/name-resolver.js';
import type { EnumDidget, TypeDidget } from '../../../didgets/records.js';
import { relabelColumn } from '../../../executor/stored-values.js';
import { names } from '../../../planner/parse/syntax.js';
import { truncateName } from '../../../types/identifiers.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { isOrDerives } from '../../../types/pg-type.js';
import { definition, skipOrThrow } from '../definition.js';
import { requireFreeTypeName } from '../objects/names.js';
import { placement, schemaToCreateIn } from '../objects/placement.js';
import { keepingReferences } from '../objects/reprint.js';
import { objectToAlter } from '../objects/target.js';
import { columnsHolding } from '../tables/column-types.js';

export async function placeType(
  parts: readonly Node[] | undefined,
  env: Environment,
): Promise<Pick<TypeDidget, 'id' | 'type' | 'name' | 'parent' | 'owner' | 'arrayType'>> {
  const name = qualifiedName(names(parts));
  const schema = await schemaToCreateIn(name, env);
  if (schema.subtype === 'temporary') throw unsupported('a temporary type');
  requireFreeTypeName(env.catalog, schema, name.name);
  const arrayType = env.transaction.newId();
  return { ...placement(name.name, schema, 'types', env), id: env.transaction.newId(), type: 'type', arrayType };
}

function checkedLabel(label: string): string {
  if (truncateName(label) === label) return label;
  throw new PgError('invalid_name', `invalid enum label "${label}"`, { detail: 'Labels must be 63 bytes or less.' });
}

function duplicateLabel(label: string): PgError {
  return new PgError('duplicate_object', `enum label "${label}" already exists`);
}

function positionOf({ labels }: EnumDidget, label: string): number {
  const position = labels.findIndex((each) => each.label === label);
  if (position < 0) throw new PgError('invalid_parameter_value', `"${label}" is not an existing enum label`);
  return position;
}

export const createEnumHandler = definition<CreateEnumStmt>('CREATE TYPE', async ({ typeName, vals }, { env }) => {
  const place = await placeType(typeName, env);
  const given = names(vals).map(checkedLabel);
  const twice = given.find((label, i) => given.indexOf(label) < i);
  if (twice !== undefined) throw new PgError('unique_violation', duplicateLabel(twice).message);
  const labels = given.map((label, i) => ({ id: env.transaction.newId(), label, order: i + 1 }));
  await env.transaction.put({ ...place, subtype: 'enum', labels });
});

function addLabel(
  record: EnumDidget,
  label: string,
  { newValNeighbor, newValIsAfter }: AlterEnumStmt,
  env: Environment,
): Promise<void> {
  const labels = [...record.labels];
  const at =
    newValNeighbor === undefined ? labels.length : positionOf(record, newValNeighbor) + (newValIsAfter ? 1 : 0);
  const [before, after] = [at > 0 ? labels[at - 1].order : undefined, labels.at(at)?.order];
  const order =
    after === undefined ? (before ?? 0) + 1 : before === undefined ? after - 1 : Math.fround((before + after) / 2);
  labels.splice(at, 0, { id: env.transaction.newId(), label, order });
  const isCrowded = order === before || order === after;
  return env.transaction.put({
    ...record,
    labels: isCrowded ? labels.map((each, i) => ({ ...each, order: i + 1 })) : labels,
  });
}

/** Tables store the labels themselves, so their rows change too. */
async function renameLabel(record: EnumDidget, from: string, label: string, env: Environment): Promise<void> {
  const { catalog, transaction } = env;
  const labels = record.labels.map((each) => (each.label === from ? { ...each, label } : each));
  const derived = catalog
    .all('type')
    .filter(({ id }) => isOrDerives(catalog.type({ oid: id, typmod: -1 })!, record.id));
  await keepingReferences(
    derived.map(({ id }) => id),
    env,
    () => transaction.put({ ...record, labels }),
  );
  for (const { column } of columnsHolding(record.id, catalog)) {
    if ((column.type.element ?? column.type).fields)
      throw unsupported('renaming a label that is stored inside a record');
    await relabelColumn(column, from, label, env);
  }
}

export const alterEnumHandler = definition<AlterEnumStmt>('ALTER TYPE', async (statement, { env }) => {
  const record = objectToAlter('OBJECT_TYPE', { object: { List: { items: statement.typeName } } }, env)!;
  if (record.type !== 'type' || record.subtype !== 'enum')
    throw new PgError('wrong_object_type', `${record.name} is not an enum`);
  const { oldVal: from, newVal = '' } = statement;
  const label = checkedLabel(newVal);
  if (from !== undefined) positionOf(record, from);
  if (record.labels.some((each) => each.label === label))
    return skipOrThrow(statement.skipIfNewValExists, duplicateLabel(label), env);
  return from === undefined ? addLabel(record, label, statement, env) : renameLabel(record, from, label, env);
});
