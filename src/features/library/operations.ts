/** Each runs as the calling role, and takes and gives plain data. */

import type { Table } from '../../didgets/catalog.js';
import { FEW_ROWS } from '../../didgets/changes/table-changes.js';
import { currentValue, mayReadValue, readableValues, typedValue } from '../../didgets/keyed-values.js';
import { hasPrivilege, requirePrivilege } from '../../didgets/privileges.js';
import type { StatementContext } from '../../executor/statement.js';
import { typeByName, typeByOid } from '../../functions/system/type-names.js';
import { T } from '../../types/builtin-types.js';
import { resolveSpec } from '../live/watchers/resolve-spec.js';
import { valueChanges } from '../live/watchers/value-watcher.js';
import { isInDatabase } from '../live/watchers/watch-scope.js';
import { covers, eventsOfChanges } from '../live/watchers/watcher.js';
import { plainChange, plainOf, plainValueChange, type PlainChange, type ValueChange } from './changes.js';
import {
  findRelation,
  namedType,
  sequenceOf,
  shapeOf,
  shortName,
  type NamedType,
  type TableShape,
} from './table-shape.js';

export interface KeyedValue extends NamedType {
  readonly name: string;
  /** Whether its type is fixed. */
  readonly isDefined: boolean;
  readonly shared: boolean;
  readonly value: unknown;
  readonly default: unknown;
}

export const OPERATIONS = {
  table({ env }: StatementContext, name: string): TableShape | undefined {
    const relation = findRelation(name, env);
    return relation && shapeOf(relation, env);
  },

  /** The plain tables that the role may read. */
  tableNames({ env: { catalog, database, user } }: StatementContext): string[] {
    return catalog
      .all('table')
      .filter((record) => record.subtype === 'table' && hasPrivilege(catalog, user.id, record, 'SELECT'))
      .map(({ id }) => catalog.relation(id) as Table)
      .filter((table) => isInDatabase(table, database.id) && hasPrivilege(catalog, user.id, table.schema, 'USAGE'))
      .map(shortName);
  },

  type({ env }: StatementContext, nameOrOid: string | number): NamedType {
    const type = typeof nameOrOid === 'string' ? typeByName(env, nameOrOid) : typeByOid(env, nameOrOid);
    return namedType(type ?? T.text, env);
  },

  /** With no names, all that the role may read. */
  values({ env }: StatementContext, names?: readonly string[]): KeyedValue[] {
    const { catalog, database, user } = env;
    const records = names?.flatMap((name) => catalog.find(database.id, name, 'value') ?? []);
    for (const record of records ?? [])
      if (!mayReadValue(catalog, user.id, record)) requirePrivilege(catalog, user.id, record, 'SELECT');
    return (records ?? readableValues(catalog, database.id, user.id)).map((record) => ({
      name: record.name,
      ...namedType(currentValue(record).type, env),
      isDefined: record.subtype === 'defined',
      shared: record.shared ?? false,
      value: plainOf(typedValue(record, record.value)),
      default: plainOf(typedValue(record, record.default)),
    }));
  },

  /** Makes the transaction keep the old rows that `changes` needs. */
  trackChanges({ env }: StatementContext): void {
    env.transaction.changes.observesAll = true;
  },

  async changes({ env }: StatementContext): Promise<PlainChange[]> {
    const { transaction } = env;
    const spec = resolveSpec({ rowLimit: FEW_ROWS }, env);
    const changes: PlainChange[] = [];
    for (const table of transaction.changes.tables().filter((written) => covers(spec, written))) {
      const events = await eventsOfChanges(spec, table, await transaction.changes.changesTo(table), transaction);
      changes.push(...events.map(plainChange));
    }
    return changes;
  },

  valueChanges({ env: { catalog, user, database }, pod }: StatementContext): ValueChange[] {
    const hasOwn = catalog.version > pod.catalog.version;
    return hasOwn
      ? valueChanges({ role: user.id, database: database.id }, pod.catalog, catalog).map(plainValueChange)
      : [];
  },

  /** Moves a column's sequence past a value that was given for it, if the role may set that sequence. */
  passSequence(context: StatementContext, table: string, column: string, value: bigint): void {
    passSequence(context, table, column, value, false);
  },
};

export function passSequence(
  { env }: StatementContext,
  name: string,
  columnName: string,
  value: bigint,
  isTrusted: boolean,
): void {
  const { catalog, transaction, user } = env;
  const table = findRelation(name, env);
  const column = table?.columns.find((each) => each.name === columnName);
  const sequence = column && sequenceOf(catalog, table!, column);
  if (!sequence || env.readOnly || BigInt(sequence.increment) < 0n) return;
  if (!isTrusted && !hasPrivilege(catalog, user.id, sequence, 'UPDATE')) return;
  const isAhead = value >= transaction.sequences.position(sequence).value && value <= BigInt(sequence.max);
  if (isAhead) transaction.sequences.set(sequence, value, true);
}

export type Operation = keyof typeof OPERATIONS;
export type ArgumentsOf<Name extends Operation> =
  Parameters<(typeof OPERATIONS)[Name]> extends [StatementContext, ...infer Rest] ? Rest : never;
export type AnswerOf<Name extends Operation> = Awaited<ReturnType<(typeof OPERATIONS)[Name]>>;

export async function runOperation<Name extends Operation>(
  context: StatementContext,
  name: Name,
  args: ArgumentsOf<Name>,
): Promise<AnswerOf<Name>> {
  const operation = OPERATIONS[name] as (context: StatementContext, ...args: unknown[]) => unknown;
  return (await operation(context, ...args)) as AnswerOf<Name>;
}
