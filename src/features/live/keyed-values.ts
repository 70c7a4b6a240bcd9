import type { Environment } from '../../catalog/environment.js';
import { currentValue, mayReadValue, typedValue, valueText, type ValueDidget } from '../../didgets/keyed-values.js';
import { requireOwner, requirePrivilege } from '../../didgets/privileges.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import type { CallSite, Routine } from '../../functions/registry/routine.js';
import { sessionFunction } from '../../functions/system/session-function.js';
import { typeByName } from '../../functions/system/type-names.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, FIRST_USER_OID, withTypmod, type PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { parseText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';

const MAX_NAME_BYTES = 255;
/** Values live in the records, all of which are held in memory. */
const MAX_VALUE_BYTES = 2 ** 20;

function find({ catalog, database }: Environment, name: Value): ValueDidget | undefined {
  if (!name || Buffer.byteLength(name as string) > MAX_NAME_BYTES)
    throw new PgError('invalid_parameter_value', `the name of a value must have from 1 to ${MAX_NAME_BYTES} bytes`);
  return catalog.find(database.id, name as string, 'value');
}

function newRecord({ catalog, database, user, transaction }: Environment, name: Value): Omit<ValueDidget, 'valueType'> {
  requirePrivilege(catalog, user.id, database, 'CREATE');
  return {
    id: transaction.newId(),
    type: 'value',
    subtype: 'set',
    name: name as string,
    parent: database.id,
    owner: user.id,
  };
}

function checkType(type: PgType): PgType {
  const { oid, kind } = type.element ?? type;
  if (oid < FIRST_USER_OID && !['reg', 'record', 'opaque', 'unknown', 'polymorphic'].includes(kind)) return type;
  throw unsupported(`a value of type ${type.displayName}`);
}

/** A value of any type as the stored text of another. It converts through its text, so nothing is cut or rounded unseen. */
function storedText(value: Value, from: PgType, to: PgType, { format }: Environment): string | undefined {
  const exact = { ...format, extraFloatDigits: 1 };
  const given = valueText({ type: from, value }, exact);
  if (given === null) return undefined;
  if (Buffer.byteLength(given) > MAX_VALUE_BYTES)
    throw new PgError('program_limit_exceeded', 'a value may have at most 1 MB');
  return valueText({ type: to, value: parseText(to, given, exact) }, DEFAULT_FORMAT)!;
}

async function define(
  { env }: StatementContext,
  name: string | null,
  typeName: string | null,
  fallback: Value,
  shared: boolean | null,
  { argTypes }: CallSite,
): Promise<void> {
  const old = find(env, name);
  if (old) requireOwner(env.catalog, env.user.id, old);
  if (typeName === null) throw new PgError('null_value_not_allowed', 'the type of a value must not be null');
  const type = checkType(typeByName(env, typeName));
  const held = old && typedValue(old, old.value);
  await env.transaction.put({
    ...(old ?? newRecord(env, name)),
    subtype: 'defined',
    valueType: { oid: type.oid, typmod: type.typmod },
    value: held && storedText(held.value, held.type, type, env),
    default: storedText(fallback, argTypes[2], type, env),
    shared: shared === true,
  });
}

async function set(
  { env }: StatementContext,
  name: string | null,
  value: Value,
  { argTypes }: CallSite,
): Promise<void> {
  if (value === null) {
    await unset(name, env);
    return;
  }
  const old = find(env, name);
  if (old) requirePrivilege(env.catalog, env.user.id, old, 'UPDATE');
  const given =
    argTypes[1].kind === 'enum' || argTypes[1].kind === 'unknown'
      ? T.text
      : withTypmod(flatType(baseType(argTypes[1])), -1);
  const type = old?.subtype === 'defined' ? currentValue(old).type : checkType(given);
  const text = storedText(value, given, type, env);
  if (old?.value === text && old?.valueType.oid === type.oid) return;
  await env.transaction.put({
    ...(old ?? newRecord(env, name)),
    valueType: { oid: type.oid, typmod: type.typmod },
    value: text,
  });
}

async function unset(name: Value, env: Environment): Promise<boolean> {
  const old = find(env, name);
  if (old) requirePrivilege(env.catalog, env.user.id, old, 'UPDATE');
  if (old?.value === undefined) return false;
  await (old.subtype === 'set' ? env.transaction.remove(old.id) : env.transaction.put({ ...old, value: undefined }));
  return true;
}

async function drop({ env }: StatementContext, name: string | null): Promise<boolean> {
  const old = find(env, name);
  if (!old) return false;
  requireOwner(env.catalog, env.user.id, old);
  await env.transaction.remove(old.id);
  return true;
}

function get(env: Environment, name: string): Value {
  const { catalog, database, user, format } = env;
  const record = catalog.find(database.id, name, 'value');
  if (record && !mayReadValue(catalog, user.id, record)) requirePrivilege(catalog, user.id, record, 'SELECT');
  return record ? valueText(currentValue(record), format) : null;
}

const WRITES = { strict: false, writes: true } as const;

export const keyedValueRoutines: readonly Routine[] = [
  functionWithEffects(
    'didgets.define_value(name text, type text, default_value text = null, shared bool = false) -> void',
    WRITES,
    define,
  ),
  functionWithEffects(
    'didgets.define_value(name text, type text, default_value any, shared bool = false) -> void',
    WRITES,
    define,
  ),
  functionWithEffects('didgets.set_value(name text, value text) -> void', WRITES, set),
  functionWithEffects('didgets.set_value(name text, value any) -> void', WRITES, set),
  functionWithEffects('didgets.delete_value(name text) -> bool', WRITES, ({ env }, name) => unset(name, env)),
  functionWithEffects('didgets.drop_value(name text) -> bool', WRITES, drop),
  sessionFunction('didgets.get_value(name text) -> text', get),
];
