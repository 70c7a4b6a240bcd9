import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { physicalType } from '../../engine/physical-type.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { Catalog, Table } from '../catalog.js';
import type { ConstraintCompiler } from '../change-set.js';
import { cellsSql, memberColumnsOf, memberName } from '../member-columns/member-column.js';
import { physicalColumn, physicalValueIndex, physicalTable, ROW_KEY } from '../physical-names.js';
import { OWN_TABLES, readRecordsSql } from '../pod-format.js';
import type { Pod } from '../pod.js';
import type { Didget } from '../records.js';
import type { Transaction } from '../transaction.js';
import { pairsByKey, valueIndexesOf, tagOf, VALUE } from '../value-index/value-index.js';
import { covers, digitsOf, measureDigits } from '../write/precision-statistics.js';
import type { Rule } from '../write/validate.js';
import { describeRecord, findRecordProblems, type Problem } from './check-records.js';

export interface CheckOptions {
  readonly signal: AbortSignal;
  readonly constraintsFor: (table: Table, transaction: Transaction) => ConstraintCompiler;
}

/**
 * Verifies the records, the storage that they call for, every constraint and every value index.
 * Each table is checked in a snapshot of its own, so writers go on, and one that cannot be read hides no other.
 */
export async function checkPod(pod: Pod, { signal, constraintsFor }: CheckOptions): Promise<Problem[]> {
  const client = pod.connect('a check');
  const problems: Problem[] = [];
  const inSnapshot = async (
    object: string,
    check: (transaction: Transaction) => AsyncIterable<string>,
  ): Promise<void> => {
    const transaction = client.begin();
    transaction.isolation = 'repeatable read';
    try {
      await transaction.beginStatement(signal);
      await transaction.pinSnapshot();
      for await (const problem of check(transaction)) problems.push({ object, problem });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof PgError) || /^5[37]/.test(error.code)) throw error;
      problems.push({ object, problem: `it cannot be read: ${error.message}` });
    } finally {
      await transaction.rollback();
    }
  };
  try {
    problems.push(...findRecordProblems(pod.catalog));
    if (problems.length > 0) return problems;
    await inSnapshot('pod', (transaction) => storageProblems(transaction));
    for (const record of pod.catalog.all('table')) {
      await inSnapshot(describeRecord(pod.catalog, record), async function* (transaction) {
        const table = transaction.catalog.relation(record.id) as Table | undefined;
        if (!table || table.record.storedOn) return;
        yield* tagProblems(table, transaction);
        yield* constraintProblems(table, transaction, constraintsFor(table, transaction));
      });
    }
    return problems;
  } finally {
    await client.close();
  }
}

async function* storageProblems(transaction: Transaction): AsyncGenerator<string> {
  const { catalog } = transaction;
  const bodies = await transaction.rows(readRecordsSql, [T.text]);
  const matching = bodies.filter(
    ([body]) => JSON.stringify(catalog.get((JSON.parse(body as string) as Didget).id)) === body,
  );
  if (matching.length !== bodies.length || bodies.length !== catalog.everything().length)
    yield 'the stored records differ from those in use';

  const wanted = new Set([
    ...OWN_TABLES,
    ...catalog.all('table').flatMap(({ id }) => storageOf(catalog, id).map(({ text }) => text)),
  ]);
  const stored = await transaction.rows(
    esql`SELECT 'pod.main.' || table_name FROM duckdb_tables() WHERE database_name = 'pod' AND schema_name = 'main'`,
    [T.text],
  );
  const unowned = stored.filter(([name]) => !wanted.has(name as string)).length;
  if (unowned > 0) yield `${unowned} stored ${unowned === 1 ? 'table belongs' : 'tables belong'} to no Didget`;
}

function storageOf(catalog: Catalog, id: number): EngineSql[] {
  const table = catalog.relation(id) as Table;
  if (table.record.storedOn) return [];
  return [
    physicalTable(table.record),
    ...valueIndexesOf(catalog, table).map(({ column }) => physicalValueIndex(tagOf(catalog, column))),
  ];
}

async function* tagProblems(table: Table, transaction: Transaction): AsyncGenerator<string> {
  const name = physicalTable(table.record);
  const count = async (sql: EngineSql): Promise<number> =>
    Number((await transaction.rows(esql`SELECT count(*) FROM (${sql})`, [T.int8]))[0][0]);
  const stored = await transaction.rows(esql`SELECT column_name, column_type FROM (DESCRIBE ${name})`, [
    T.text,
    T.text,
  ]);
  const types = new Map(stored as [string, string][]);
  const wrong = table.columns.filter((column) => types.get(physicalColumn(column)) !== physicalType(column.type));
  for (const column of wrong) yield `column "${column.name}" is missing or is stored as another type`;
  if (wrong.length > 0) return;
  const memberCount = table.columns.flatMap((column) => memberColumnsOf(transaction.catalog, column)).length;
  if (types.size > table.columns.length + memberCount + 1) yield 'it stores a column that it does not have';

  // Reading every value has the engine verify the checksum of each block that it loads.
  await transaction.rows(esql`SELECT bit_xor(hash(COLUMNS(*))) FROM ${name}`, []);
  const repeated = await count(
    esql`SELECT 1 FROM ${name} GROUP BY ${ROW_KEY} HAVING count(*) > 1 OR ${ROW_KEY} IS NULL`,
  );
  if (repeated > 0) yield `${repeated} row keys are missing or repeated`;

  const bounded = table.columns.filter((column) => digitsOf(transaction.catalog, column));
  const found = bounded.length > 0 ? await measureDigits(bounded, physicalColumn, name, transaction) : [];
  for (const [i, column] of bounded.entries())
    if (!covers(digitsOf(transaction.catalog, column)!, found[i]))
      yield `column "${column.name}" has more digits than its record says`;

  for (const column of table.columns) {
    const members = memberColumnsOf(transaction.catalog, column);
    const stale = cellsSql(members, physicalColumn(column)).map(
      (cell, at) => esql`${memberName(members[at])} <> ${cell}`,
    );
    if (members.length > 0 && (await count(esql`SELECT 1 FROM ${name} WHERE ${joinSql(stale, ' OR ')}`)) > 0)
      yield `the member columns of "${column.name}" differ from its documents; REINDEX mends that`;
  }
  for (const { column, sql, upTo } of valueIndexesOf(transaction.catalog, table)) {
    const byKey = pairsByKey(table, column, `${ROW_KEY} <= ${upTo}`);
    const differing = await count(
      esql`SELECT 1 FROM (SELECT *, 1 AS weight FROM (${byKey}) UNION ALL SELECT ${VALUE}, ${ROW_KEY}, -1 FROM ${sql})
       GROUP BY ${VALUE}, ${ROW_KEY} HAVING sum(weight) <> 0`,
    );
    if (differing > 0)
      yield `the two sides of column "${column.name}" differ in ${differing} of their pairs; REINDEX mends that`;
  }
}

async function* constraintProblems(
  table: Table,
  transaction: Transaction,
  compiler: ConstraintCompiler,
): AsyncGenerator<string> {
  const rules: Rule[] = [
    ...table.columns.filter(({ notNull }) => notNull).map(({ number }) => ({ notNull: number })),
    ...table.indexes.filter(({ unique }) => unique).map(({ id }) => ({ index: id })),
    ...table.constraints.filter((rule) => !rule.notValid && !('index' in rule)).map(({ id }) => ({ constraint: id })),
  ];
  for (const rule of rules) {
    try {
      await transaction.validate(table, rule, compiler);
    } catch (error) {
      if (!(error instanceof PgError && error.code.startsWith('23'))) throw error;
      const index = 'index' in rule && transaction.catalog.require(rule.index, 'index');
      const broken = index ? `unique index "${index.name}" is violated` : error.message;
      yield error.fields.detail ? `${broken}: ${error.fields.detail}` : broken;
    }
  }
}
