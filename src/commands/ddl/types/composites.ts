/** CREATE TYPE ... AS (...), and the ALTER TYPE actions on its attributes. */

import type { AlterTableCmd, AlterTableStmt, ColumnDef, CompositeTypeStmt, RangeVar, RenameStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Attribute, CompositeDidget } from '../../../didgets/type-records.js';
import { nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { holdsType } from '../../../types/pg-type.js';
import { definition, skipOrThrow } from '../definition.js';
import { requireFreeRelationName } from '../objects/names.js';
import { keepingReferences } from '../objects/reprint.js';
import { objectToAlter } from '../objects/target.js';
import { columnsHolding } from '../tables/column-types.js';
import { checkColumnNames, declaredType, requireStorable } from '../tables/columns.js';
import { typeReference } from '../tables/edit.js';
import { placeType } from './enums.js';
import { reshapeComposite } from './reshape.js';

function nameParts({ catalogname, schemaname, relname }: RangeVar): { String: { sval: string } }[] {
  return [catalogname, schemaname, relname].flatMap((sval) => (sval === undefined ? [] : { String: { sval } }));
}

function attributeType(
  name: string,
  { typeName, collClause }: ColumnDef,
  owner: Pick<CompositeDidget, 'id' | 'name'>,
  env: Environment,
): Attribute['type'] {
  const type = declaredType(typeName!, collClause, env);
  requireStorable({ name, type });
  if (!holdsType(type, owner.id)) return typeReference(type);
  throw new PgError('invalid_table_definition', `composite type ${owner.name} cannot be made a member of itself`);
}

export const createCompositeHandler = definition<CompositeTypeStmt>(
  'CREATE TYPE',
  async ({ typevar, coldeflist }, { env }) => {
    const place = await placeType(nameParts(typevar!), env);
    requireFreeRelationName(env.catalog, { id: place.parent }, place.name);
    const attributes = nodesAs(coldeflist, 'ColumnDef').map((column, at) => ({
      number: at + 1,
      name: column.colname!,
      type: attributeType(column.colname!, column, place, env),
    }));
    checkColumnNames(attributes, true);
    const relation = env.transaction.newId();
    await env.transaction.put({
      ...place,
      subtype: 'composite',
      relation,
      attributes,
      lastAttribute: attributes.length,
    });
  },
);

function compositeToAlter(range: RangeVar, env: Environment): CompositeDidget {
  const record = objectToAlter('OBJECT_TYPE', { object: { List: { items: nameParts(range) } } }, env)!;
  if (record.subtype === 'composite' && record.type === 'type') return record;
  throw new PgError('wrong_object_type', `"${record.name}" is not a composite type`);
}

function missingAttribute(record: CompositeDidget, name: string): PgError {
  return new PgError('undefined_column', `column "${name}" of relation "${record.name}" does not exist`);
}

function requireFreeAttributeName(record: CompositeDidget, name: string): void {
  if (!record.attributes.some((attribute) => attribute.name === name)) return;
  throw new PgError('duplicate_column', `column "${name}" of relation "${record.name}" already exists`);
}

function changed(record: CompositeDidget, name: string, change: Partial<Attribute>): CompositeDidget {
  if (!record.attributes.some((attribute) => attribute.name === name)) throw missingAttribute(record, name);
  return {
    ...record,
    attributes: record.attributes.map((each) => (each.name === name ? { ...each, ...change } : each)),
  };
}

function altered(record: CompositeDidget, command: AlterTableCmd, env: Environment): CompositeDidget {
  const column = nodeAs(command.def, 'ColumnDef');
  const name = command.name ?? column?.colname ?? '';
  const { attributes } = record;
  switch (command.subtype) {
    case 'AT_AddColumn': {
      requireFreeAttributeName(record, name);
      const added = { number: record.lastAttribute + 1, name, type: attributeType(name, column!, record, env) };
      return { ...record, attributes: [...attributes, added], lastAttribute: added.number };
    }
    case 'AT_DropColumn': {
      const kept = attributes.filter((attribute) => attribute.name !== name);
      if (kept.length === attributes.length) skipOrThrow(command.missing_ok, missingAttribute(record, name), env);
      return { ...record, attributes: kept };
    }
    case 'AT_AlterColumnType': {
      const retyped = changed(record, name, { type: attributeType(name, column!, record, env) });
      const user = columnsHolding(record.id, env.catalog).at(0);
      if (!user) return retyped;
      const message = `cannot alter type "${record.name}" because column "${user.table.name}.${user.column.name}" uses it`;
      throw new PgError('feature_not_supported', message);
    }
    default:
      throw unsupported('this action on a composite type');
  }
}

/** ALTER TYPE with ADD, DROP or ALTER ATTRIBUTE. */
export async function alterComposite({ relation, cmds }: AlterTableStmt, env: Environment): Promise<void> {
  const record = compositeToAlter(relation!, env);
  const result = nodesAs(cmds, 'AlterTableCmd').reduce((current, command) => altered(current, command, env), record);
  await reshapeComposite(record, result, env);
  try {
    // Binding the views, defaults and checks that name the type shows whether they still make sense.
    await keepingReferences([record.id], env, () => Promise.resolve());
  } catch (error) {
    if (!(error instanceof PgError) || !/^(42|22)/.test(error.code)) throw error;
    const message = `cannot alter type "${record.name}" because other objects depend on its attributes`;
    throw new PgError('dependent_objects_still_exist', message, { detail: error.message });
  }
}

export async function renameAttribute(
  { relation, subname = '', newname: name = '' }: RenameStmt,
  env: Environment,
): Promise<void> {
  const record = compositeToAlter(relation!, env);
  const renamed = changed(record, subname, { name });
  requireFreeAttributeName(record, name);
  await keepingReferences([record.id], env, () => env.transaction.put(renamed));
}

export function commentOnAttribute(
  record: CompositeDidget,
  name: string,
  comment: string | undefined,
  env: Environment,
): Promise<void> {
  return env.transaction.put(changed(record, name, { comment }));
}
