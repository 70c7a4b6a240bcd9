import type { SourceColumn } from '../../../connectors/connector.js';
import { quoteName, valueSql } from '../../../connectors/mysql/mysql-types.js';
import type { Environment } from '../../../catalog/environment.js';
import {
  invalidDateRanges,
  SelectPrinter,
  sortKeySql,
  valueOf,
  type MysqlOperand,
  type MysqlStatement,
  type PrintedSelect,
} from '../../emit/mysql/index.js';
import type { Slot } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { treatsRowsSingly } from '../filters.js';
import { meansTheSameElsewhere } from './built-in.js';
import { keepsRows } from './filters.js';
import { foreignSources } from './foreign-sources.js';
import type { RemoteQuery, Shipper } from './shipper.js';
import { sourceColumn, type RemoteTable } from './source-set.js';

/** MySQL may visit this many rows, and so many times as many as we would fetch instead. */
const VISITS = { free: 1_000_000, perRowHeld: 10 };
const YEARS = { first: 1970, ahead: 5 };

/** Writes queries over the foreign tables of one MySQL server as SQL for that server. */
export class MysqlShipper implements Shipper {
  /** `tables` are by the id of the foreign table. */
  constructor(
    private readonly tables: ReadonlyMap<number, RemoteTable>,
    private readonly env: Environment,
  ) {}

  accepts(query: Query): boolean {
    return this.print(query) !== undefined;
  }

  async prepare(query: Query, sortedAgain = false): Promise<RemoteQuery | undefined> {
    const printed = this.print(query);
    if (!printed || sortsWholeTable(query, printed)) return undefined;
    const results = printed.results.map((result, at) => resultOf(result!, query.columns[at]));
    const [items, columns] = [results.map(({ sql }) => sql), results.map(({ column }) => column)];
    if (!nullsDefeatIndex(query, printed)) return { statements: [printed.sql(items)], columns };
    return sortedAgain ? { statements: await this.topInTwoParts(printed, items), columns } : undefined;
  }

  private print(query: Query): PrintedSelect | undefined {
    const statement: MysqlStatement = {
      format: this.env.format,
      isSimple: foreignSources(query).length === 1 && hasPlainFrom(query),
      aliases: 0,
      rowsHeld: 0,
      table: ({ relation }) => {
        const table = this.tables.get(relation.id)!;
        return { ...table, columns: relation.columns.map((column) => sourceColumn(table, column)) };
      },
    };
    const printed = meansTheSameElsewhere(query, this.env) ? new SelectPrinter(statement).select(query) : undefined;
    if (!printed || printed.results.includes(undefined)) return undefined;
    return printed.rowsVisited <= VISITS.free + VISITS.perRowHeld * statement.rowsHeld ? printed : undefined;
  }

  /** The top rows among those with a value in the first key, which its index gives in order, and among the others. */
  private async topInTwoParts(
    { sortKeys: [first, ...rest], sql }: PrintedSelect,
    items: readonly string[],
  ): Promise<string[]> {
    const { origin, valid } = first.operand;
    const { name } = origin!;
    const others = rest.map(sortKeySql);
    const nulls = valid ? `${await this.invalidDates(first.operand)} AND (${valid}) IS NOT TRUE` : `${name} IS NULL`;
    return [
      sql(items, {
        where: valid ?? `${name} IS NOT NULL`,
        order: [`${name}${first.descending ? ' DESC' : ''}`, ...others],
      }),
      sql(items, { where: nulls, order: others }),
    ];
  }

  private async invalidDates({ origin, family }: MysqlOperand): Promise<string> {
    const { name, column } = origin!;
    if (family === 'timestamptz') return `(${name} IS NULL OR ${name} < '1970-01-03')`;
    const [{ connection, from }] = this.tables.values();
    const [bare, lastYear] = [quoteName(column.name), new Date().getFullYear() + YEARS.ahead];
    const [[least, most]] = await connection.ask(
      `SELECT MIN(${bare}), MAX(${bare}) FROM ${from} AS t WHERE ${bare} >= '${YEARS.first}-01-01' AND ${bare} < '${lastYear}-01-01'`,
    );
    const [first, last] = [least, most].map((date) => Number(date.slice(0, 4)) || lastYear);
    return invalidDateRanges(name, first, last, family === 'timestamp');
  }
}

/** A column is selected as it is stored, so that the reader can report what it has to change. */
function resultOf(operand: MysqlOperand, { name, type }: Slot): { sql: string; column: SourceColumn } {
  const { origin } = operand;
  if (origin) return { sql: valueSql(origin.column, origin.name), column: origin.column };
  return { sql: valueOf(operand), column: { name, declared: '', type } };
}

/** Sorting all rows moves no fewer of them, and is cheaper here, unless an index gives them in order. */
function sortsWholeTable(query: Query, { sortKeys }: PrintedSelect): boolean {
  const [first] = sortKeys;
  if (!first || query.limit || !keepsRows(query)) return false;
  const { origin } = first.operand;
  return !origin?.column.indexed || ![origin.name, `${origin.name} DESC`].includes(sortKeySql(first));
}

/** Whether it takes the top rows of one table by an indexed column, whose NULLs are not where the index has them. */
function nullsDefeatIndex(query: Query, { sortKeys }: PrintedSelect): boolean {
  const first = sortKeys.at(0);
  const origin = first?.operand.origin;
  if (!origin?.column.indexed || !query.limit || foreignSources(query).length > 1) return false;
  const { operand, descending, nullsFirst } = first!;
  const isMisplaced = operand.sql === origin.name && !operand.notNull && nullsFirst === descending;
  return (operand.valid !== undefined || isMisplaced) && keepsRows(query) && hasPlainFrom(query);
}

/** Whether its FROM is one table, or one view of a table that the printer merges. */
function hasPlainFrom(query: Query): boolean {
  if (query.kind !== 'select' || query.from.length !== 1) return false;
  const [source] = query.from;
  if (!('query' in source)) return source.kind === 'foreign';
  return source.query.orderBy.length === 0 && treatsRowsSingly(source.query) && hasPlainFrom(source.query);
}
