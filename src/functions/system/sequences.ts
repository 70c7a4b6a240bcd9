import { contentsOf, recordOf, relationOf, schemaName } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer, qualified } from '../../catalog/object-namer.js';
import { systemRelationByOid } from '../../catalog/system-relations.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import type { Privilege, SequenceDidget } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { RegistryEntry } from '../registry/routine.js';
import { relationOidByName } from './object-names.js';
import { sessionFunction, VOLATILE } from './session-function.js';

/** The key of `lastSequenceValues` that holds the id of the sequence that last gave a value. */
const LAST = 0;

/** The sequence, if the role has any one of the privileges on it. */
function openSequence(env: Environment, oid: number, ...privileges: Privilege[]): SequenceDidget {
  const sequence = recordOf(env, oid, 'sequence');
  if (!sequence) {
    const other = new ObjectNamer(env).relationName(oid);
    if (other) throw new PgError('wrong_object_type', `"${other.name}" is not a sequence`);
    throw new PgError('internal_error', `could not open relation with OID ${oid}`);
  }
  if (privileges.some((privilege) => hasPrivilege(env.catalog, env.user.id, sequence, privilege))) return sequence;
  throw new PgError('insufficient_privilege', `permission denied for sequence ${sequence.name}`);
}

function refuseIfReadOnly(env: Environment, sequence: SequenceDidget, name: string): void {
  if (!env.readOnly || env.catalog.require(sequence.parent, 'set').subtype === 'temporary') return;
  throw new PgError('read_only_sql_transaction', `cannot execute ${name}() in a read-only transaction`);
}

function advance(env: Environment, sequence: SequenceDidget): bigint {
  refuseIfReadOnly(env, sequence, 'nextval');
  const value = env.transaction.sequences.next(sequence);
  env.lastSequenceValues.set(sequence.id, value).set(LAST, BigInt(sequence.id));
  return value;
}

function setval(env: Environment, oid: number, value: bigint, called = true): bigint {
  const sequence = openSequence(env, oid, 'UPDATE');
  refuseIfReadOnly(env, sequence, 'setval');
  const { name, min, max } = sequence;
  if (value < BigInt(min) || value > BigInt(max)) {
    const message = `setval: value ${value} is out of bounds for sequence "${name}" (${min}..${max})`;
    throw new PgError('numeric_value_out_of_range', message);
  }
  env.transaction.sequences.set(sequence, value, called);
  if (called) env.lastSequenceValues.set(oid, value);
  return value;
}

function notYetDefined(what: string): PgError {
  return new PgError('object_not_in_prerequisite_state', `${what} is not yet defined in this session`);
}

function currval(env: Environment, oid: number): bigint {
  const { name } = openSequence(env, oid, 'USAGE', 'SELECT');
  const value = env.lastSequenceValues.get(oid);
  if (value === undefined) throw notYetDefined(`currval of sequence "${name}"`);
  return value;
}

function lastval(env: Environment): bigint {
  const id = Number(env.lastSequenceValues.get(LAST));
  if (recordOf(env, id, 'sequence')) return currval(env, id);
  throw notYetDefined('lastval');
}

function lastValue(env: Environment, oid: number): bigint | null {
  const { value, called } = env.transaction.sequences.position(openSequence(env, oid, 'USAGE', 'SELECT'));
  return called ? value : null;
}

function serialSequence(env: Environment, tableName: string, columnName: string): string | undefined {
  const table = relationOidByName(env, tableName);
  if (systemRelationByOid(table)?.columns.some(({ name }) => name === columnName)) return undefined;
  const column = relationOf(env, table)?.columns.find(({ name }) => name === columnName);
  if (!column) {
    const { name } = new ObjectNamer(env).relationName(table)!;
    throw new PgError('undefined_column', `column "${columnName}" of relation "${name}" does not exist`);
  }
  const sequence = contentsOf(env).sequences.find(
    ({ id, ownedBy }) =>
      id === column.identity?.sequence || (ownedBy?.table === table && ownedBy.column === column.number),
  );
  return sequence && qualified({ schema: schemaName(env.catalog, sequence), name: sequence.name });
}

export function sequenceEntries(): RegistryEntry[] {
  return [
    sessionFunction(
      'nextval(regclass) -> int8',
      (env, oid: number) => advance(env, openSequence(env, oid, 'USAGE', 'UPDATE')),
      VOLATILE,
    ),
    // The right to insert is enough for an identity column.
    sessionFunction(
      'next_identity(regclass) -> int8',
      (env, oid: number) => advance(env, env.catalog.require(oid, 'sequence')),
      { ...VOLATILE, internal: true },
    ),
    sessionFunction('currval(regclass) -> int8', currval, VOLATILE),
    sessionFunction('setval(regclass, int8) -> int8', setval, VOLATILE),
    sessionFunction('setval(regclass, int8, bool) -> int8', setval, VOLATILE),
    sessionFunction('lastval() -> int8', lastval, VOLATILE),
    sessionFunction('pg_sequence_last_value(regclass) -> int8', lastValue, VOLATILE),
    sessionFunction('pg_get_serial_sequence(text, text) -> text', serialSequence),
  ];
}
