/**
 * Where a subscription stands in its source's log: one text, in a hidden table under its server's record.
 * It commits with the rows that it describes. In a record it would make every session bind again at each commit.
 */
import { esql } from '../engine/engine-sql.js';
import { T } from '../types/builtin-types.js';
import { tableRecords } from './build-records.js';
import type { Catalog, Table } from './catalog.js';
import type { ConstraintCompiler } from './change-set.js';
import { physicalColumn, physicalTable } from './physical-names.js';
import { BOOTSTRAP_ROLE, type Didget } from './records.js';
import type { Transaction } from './transaction.js';

const NAME = 'subscription';
const FIELDS = [
  { name: 'row_key', type: T.int8 },
  { name: 'state', type: T.text },
];

function stateTable(catalog: Catalog, server: number): Table | undefined {
  const holder = catalog.find(server, NAME, 'set');
  return holder && (catalog.relation(catalog.find(holder.id, NAME, 'table')!.id) as Table);
}

export async function readSubscriptionState(transaction: Transaction, server: number): Promise<string | undefined> {
  const table = stateTable(transaction.catalog, server);
  if (!table) return undefined;
  const sql = esql`SELECT ${physicalColumn(table.columns[0])} FROM ${physicalTable(table.record)}`;
  return (await transaction.rows(sql, [T.text]))[0][0] as string;
}

export async function writeSubscriptionState(
  transaction: Transaction,
  server: number,
  state: string,
  rules: ConstraintCompiler,
): Promise<void> {
  const op = stateTable(transaction.catalog, server) ? 'update' : 'insert';
  if (op === 'insert') await transaction.put(...stateRecords(() => transaction.newId(), server));
  const table = stateTable(transaction.catalog, server)!;
  const rows = await transaction.load(FIELDS, () => [[[BigInt(server), state]]]);
  await transaction.write([{ table, op, rows, rowKey: 'row_key', values: new Map([[1, 'state']]) }], rules);
}

export async function removeSubscriptionState(transaction: Transaction, server: number): Promise<void> {
  const holder = transaction.catalog.find(server, NAME, 'set');
  if (holder) await transaction.remove(holder.id);
}

function stateRecords(newId: () => number, server: number): Didget[] {
  const place = { name: NAME, owner: BOOTSTRAP_ROLE };
  const holder: Didget = { ...place, id: newId(), type: 'set', subtype: 'store', parent: server };
  const columns = [{ name: 'state', type: { oid: T.text.oid, typmod: -1 } }];
  return [holder, ...tableRecords(newId, { ...place, parent: holder.id, columns })];
}
