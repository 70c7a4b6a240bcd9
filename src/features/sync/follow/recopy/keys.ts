/** A copy's keys follow the source's: those that no longer hold go before the new rows come, and new ones come after. */
import { dropObjects } from '../../../../commands/ddl/objects/drop.js';
import { changeColumn, currentTable } from '../../../../commands/ddl/tables/edit.js';
import type { SourceTable } from '../../../../connectors/connector.js';
import { tableId } from '../../../../connectors/replication/log-source.js';
import type { Table } from '../../../../didgets/catalog.js';
import type { Constraint, KeyConstraint } from '../../../../didgets/records.js';
import type { StatementContext } from '../../../../executor/statement.js';
import type { CopiedTable } from '../../import/copy.js';
import { addKeys, type MadeTable } from '../../import/keys.js';
import { readOverStages } from '../../refresh/over-stages.js';
import { columnNamed, followedCopies, sourceColumnOf, type Copy } from '../copies.js';
import { isRetyped, keepsValues, type Match } from './matches.js';
import type { Warn } from './reshape.js';

function numbersOf(copy: Copy, names: readonly string[]): string {
  return names.map((name) => columnNamed(copy, name)?.local.number).join();
}

async function drop(table: Table, key: Constraint, context: StatementContext): Promise<void> {
  await dropObjects([{ id: table.id, constraint: key.id }], true, context);
}

/** Drops the keys that the fresh rows would break, and the foreign keys that the source no longer has. */
export async function dropOutdatedKeys(
  copy: Copy,
  fresh: CopiedTable,
  matches: readonly Match[],
  warn: Warn,
  context: StatementContext,
): Promise<void> {
  const { table } = copy;
  const { catalog } = context.env;
  const matchOf = (number: number): Match | undefined => matches.find(({ known }) => known?.local.number === number);
  const changesType = (numbers: readonly number[]): boolean =>
    numbers.map(matchOf).some((match) => match !== undefined && isRetyped(match));

  for (const key of table.constraints) {
    if (key.kind !== 'foreign' || !catalog.require(key.references.table, 'table').following) continue;
    const isTheirs = fresh.source.foreignKeys.some(({ columns }) => numbersOf(copy, columns) === key.columns.join());
    if (!isTheirs || changesType(key.columns)) await drop(table, key, context);
  }
  for (const { table: child, constraint } of context.env.catalog.referencesTo(table.id))
    if (child.record.following && changesType(constraint.references.columns)) await drop(child, constraint, context);

  const holds = async (key: KeyConstraint): Promise<boolean> => {
    const parts = key.columns.map(matchOf);
    if (!parts.every((match) => match !== undefined) || parts.some((match) => isRetyped(match) && !keepsValues(match)))
      return false;
    if (key.kind === 'primary' && parts.some((match) => !match.fresh.notNull)) return false;
    if (fresh.source.keys.some(({ columns }) => numbersOf(copy, columns) === key.columns.join())) return true;
    const columns = parts.map((match) => `c${matches.indexOf(match) + 1}`);
    const repeated = await readOverStages(
      (from) => `SELECT 1 FROM ${from(fresh.rows, 'fresh')} WHERE ${columns.join(' IS NOT NULL AND ')} IS NOT NULL
        GROUP BY ${columns.join(', ')} HAVING count(*) > 1 LIMIT 1`,
      context,
    );
    return repeated.length === 0;
  };
  const isPulled = (number: number): boolean => copy.columns.some(({ local }) => local.number === number);
  for (const key of table.constraints) {
    if (!('index' in key) || !key.columns.every(isPulled) || (await holds(key))) continue;
    await drop(table, key, context);
    warn(`key "${key.name}" of "${table.name}" is dropped, since it no longer holds on the source`);
  }
}

/** Once the rows are in, and were matched by it: the old primary key gives way, and NOT NULL is as on the source. */
export async function settleColumns(
  copy: Copy,
  fresh: CopiedTable,
  numbers: readonly number[],
  context: StatementContext,
): Promise<void> {
  const table = currentTable(copy.table.id, context.env);
  const ours = table.constraints.find((key) => key.kind === 'primary');
  const theirs = fresh.source.keys.find(({ primary }) => primary);
  if (ours && 'index' in ours && theirs && numbersOf(copy, theirs.columns) !== ours.columns.join())
    await drop(table, ours, context);
  for (const [at, number] of numbers.entries()) {
    const isNullable = !table.columns.find((column) => column.number === number)!.notNull;
    if (isNullable && fresh.columns[at].notNull) await changeColumn(table.id, number, { notNull: true }, context.env);
  }
}

/** Adds the source's keys of these copies, and the foreign keys from and to them. */
export async function addSourceKeys(
  server: number,
  recopied: ReadonlyMap<string, CopiedTable>,
  described: ReadonlyMap<string, SourceTable>,
  context: StatementContext,
): Promise<void> {
  const tables = followedCopies(context.env.catalog, server).flatMap((copy): MadeTable[] => {
    const { id, table } = copy;
    const source = described.get(id);
    if (!source || recopied.size === 0) return [];
    const isHeld = (key: { columns: readonly string[] }): boolean =>
      key.columns.every((name) => columnNamed(copy, name));
    const keys = recopied.has(id) ? source.keys.filter(isHeld) : [];
    const foreignKeys = source.foreignKeys
      .filter((key) => isHeld(key) && !table.record.following!.folded)
      .filter(({ references }) => recopied.has(id) || recopied.has(tableId(references)))
      .filter(
        ({ columns }) =>
          !table.constraints.some((key) => key.kind === 'foreign' && key.columns.join() === numbersOf(copy, columns)),
      );
    const columns = copy.columns.flatMap(({ sourceName, local }) => {
      const column = sourceColumnOf(copy, source, sourceName);
      return column ? { name: local.name, source: column, notNull: local.notNull === true } : [];
    });
    const [any] = recopied.values();
    return [
      {
        ...any,
        id: table.id,
        schema: table.schema.name,
        name: table.name,
        columns,
        source: { ...source, keys, foreignKeys },
      },
    ];
  });
  await addKeys(tables, false, context);
}
