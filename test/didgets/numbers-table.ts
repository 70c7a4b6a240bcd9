import { DEFAULT_FORMAT } from '../../src/types/format-context.js';
import { esql } from '../../src/engine/engine-sql.js';
import { tableRecords } from '../../src/didgets/build-records.js';
import { physicalColumn, physicalTable } from '../../src/didgets/physical-names.js';
import { BOOTSTRAP_ROLE } from '../../src/didgets/records.js';
import { collectRows } from '../../src/engine/value-rows.js';
import { T } from '../../src/types/builtin-types.js';

export const INT4 = { oid: T.int4.oid, typmod: -1 };
export const owner = BOOTSTRAP_ROLE;
const FIELDS = [{ name: 'v', type: T.int4 }];

export const publicSchema = (catalog) => catalog.find(catalog.find(0, 'postgres', 'set').id, 'public', 'set');
export const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

/** Starts a statement, as a session does. */
export async function statement(transaction, { writes = false } = {}) {
  await transaction.beginStatement(new AbortController().signal);
  if (writes) await transaction.beginWrite(0);
  return transaction;
}

export async function inTransaction(client, work) {
  const transaction = await statement(client.begin());
  try {
    const result = await work(transaction);
    await transaction.commit();
    return result;
  } finally {
    await transaction.rollback();
  }
}

/** A table of one integer column with no constraints, used through the Didget Manager alone. */
export class NumbersTable {
  constructor(
    readonly id,
    private readonly writes = true,
  ) {}

  static async create(transaction, name, { temporary = false } = {}) {
    await statement(transaction, { writes: !temporary });
    const newId = () => transaction.newId();
    let schema = publicSchema(transaction.catalog);
    if (temporary) {
      schema = { ...schema, id: newId(), name: 'pg_temp', subtype: 'temporary' };
      await transaction.put(schema);
    }
    const subtype = temporary ? 'temporary' : 'table';
    const records = tableRecords(newId, {
      name,
      subtype,
      parent: schema.id,
      owner,
      columns: [{ name: 'v', type: INT4 }],
    });
    await transaction.put(...records);
    return new NumbersTable(records[0].id, !temporary);
  }

  select(transaction, list = 'v') {
    const { record, columns } = transaction.catalog.relation(this.id);
    return esql`SELECT ${list} FROM (SELECT k, ${physicalColumn(columns[0])} AS v FROM ${physicalTable(record)})`;
  }

  async read(transaction) {
    await statement(transaction);
    const rows = await collectRows(await transaction.query(esql`${this.select(transaction)} ORDER BY v`, [T.int4]));
    return rows.flat();
  }

  /** `values` is an array, or engine SQL. */
  async insert(transaction, values) {
    await statement(transaction);
    const rows = await (Array.isArray(values)
      ? transaction.load(FIELDS, () => [values.map((value) => [value])])
      : transaction.stage(esql`${values}`, FIELDS));
    if (this.writes) await transaction.beginWrite(0);
    await this.write(transaction, { op: 'insert', rows, values: new Map([[1, 'v']]) });
  }

  async change(transaction, op, where, value = 'v') {
    await statement(transaction, { writes: this.writes });
    await transaction.lockForWriting([{ table: transaction.catalog.relation(this.id), op }]);
    const rows = await transaction.stage(esql`${this.select(transaction, `k, ${value}`)} WHERE ${where}`, [
      { name: 'k', type: T.int8 },
      ...FIELDS,
    ]);
    await this.write(transaction, { op, rows, rowKey: 'k', values: new Map([[1, 'v']]) });
  }

  write(transaction, change) {
    return transaction.write([{ table: transaction.catalog.relation(this.id), ...change }], { format: DEFAULT_FORMAT });
  }
}
