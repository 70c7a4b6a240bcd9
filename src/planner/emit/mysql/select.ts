import type { SourceColumn } from '../../../connectors/connector.js';
import { quoteName } from '../../../connectors/mysql/mysql-types.js';
import type { FormatContext } from '../../../types/format-context.js';
import { treatsRowsSingly } from '../../rewrite/filters.js';
import { conjuncts } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { ForeignSource, Query, Select, SortKey, Source, SubquerySource, ViewSource } from '../../tree/query.js';
import { slotsRead, slotsReadBy } from '../../tree/slots.js';
import { findExpression } from '../../tree/traverse.js';
import { mysqlCondition } from './conditions.js';
import { mysqlOperand } from './expressions.js';
import { rowsVisited, type IndexPath, type JoinedTable } from './join-cost.js';
import {
  columnOperand,
  comparable,
  groupingKey,
  isText,
  shareCollation,
  valueOf,
  type MysqlOperand,
  type MysqlScope,
} from './operands.js';

/** Guesses for what has no estimate. */
const ROWS = { view: 100_000, derived: 1000 };
const NO_LIMIT = '18446744073709551615';

/** A foreign table as the source has it. */
export interface MysqlTable {
  readonly from: string;
  readonly stored: boolean;
  readonly estimatedRows?: number;
  /** By position. Undefined for a column that the source lacks. */
  readonly columns: readonly (SourceColumn | undefined)[];
}

/** What all the SELECTs of one statement share. */
export interface MysqlStatement {
  readonly format: FormatContext;
  table(source: ForeignSource): MysqlTable;
  /** Whether it has one table, whose columns then need no alias. */
  readonly isSimple: boolean;
  aliases: number;
  /** The rows of all of its tables, which is what doing the work here would move. */
  rowsHeld: number;
}

export interface PrintedSelect {
  /** One for each column of the query. Undefined for one that cannot be sent. */
  readonly results: readonly (MysqlOperand | undefined)[];
  readonly sortKeys: readonly (SortKey & { readonly operand: MysqlOperand })[];
  readonly rowsVisited: number;
  sql(items: readonly string[], changes?: { where?: string; order?: readonly string[] }): string;
}

/** A FROM item, and the conditions of the views that were merged into it. */
interface FromItem {
  readonly sql: string;
  readonly conditions: readonly string[];
}

/** A key for ORDER BY that sorts as Postgres does. */
export function sortKeySql({ operand, descending, nullsFirst }: PrintedSelect['sortKeys'][number]): string {
  const value = comparable(operand);
  const key = `${value}${descending ? ' DESC' : ''}`;
  // MySQL takes NULL for the least value.
  if ((operand.notNull && !operand.valid) || nullsFirst !== descending) return key;
  return `${value} IS NULL${nullsFirst ? ' DESC' : ''}, ${key}`;
}

/** Prints one SELECT. Each method gives undefined for what MySQL would not answer as Postgres does. */
export class SelectPrinter implements MysqlScope {
  readonly format: FormatContext;
  private readonly slots = new Map<number, MysqlOperand | undefined>();
  private readonly tables: JoinedTable[] = [];
  private readonly paths: IndexPath[] = [];
  /** The rows that its subqueries visit: for each row of this one, and once. */
  private readonly extraRows = { each: 0, once: 0 };

  constructor(
    private readonly statement: MysqlStatement,
    private readonly outer?: SelectPrinter,
  ) {
    this.format = statement.format;
  }

  operand(node: Expression): MysqlOperand | undefined {
    if (node.kind !== 'column') return mysqlOperand(node, this);
    return this.slots.has(node.slot.id) ? this.slots.get(node.slot.id) : this.outer?.operand(node);
  }

  condition(node: Expression, wanted = true): string | undefined {
    return mysqlCondition(node, this, wanted);
  }

  subquery(query: Query, perRow = false): ReturnType<MysqlScope['subquery']> {
    const printed = new SelectPrinter(this.statement, this).select(query);
    const results = printed?.results;
    if (!results?.every((result) => result !== undefined)) return undefined;
    const isCorrelated = perRow || slotsReadBy({ kind: 'exists', type: query.columns[0]?.type, query }).size > 0;
    this.extraRows[isCorrelated ? 'each' : 'once'] += printed!.rowsVisited;
    return { sql: printed!.sql(results.map(valueOf)), results };
  }

  select(query: Query): PrintedSelect | undefined {
    if (query.kind !== 'select' || !hasPlainForm(query)) return undefined;
    const from = this.fromList(query, false);
    const grouping = from && this.grouping(query);
    if (!grouping) return undefined;
    const targets = query.targets.map(({ expression }) => this.operand(expression));
    const groups = query.distinct ? targets.map((target) => target && groupingKey(target)) : grouping.keys;
    const keys = query.orderBy.map((key) => ({
      ...key,
      operand: targets[query.targets.findIndex(({ slot }) => slot.id === key.slot.id)],
    }));
    const paging = pagingSql(query);
    const canSort = keys.every(({ operand }) => operand && operand.family !== 'opaque' && !operand.long);
    if (groups.includes(undefined) || !canSort || paging === undefined) return undefined;
    // MySQL would take a number for the position of a column.
    const sortKeys = (keys as PrintedSelect['sortKeys']).filter(({ operand }) => operand.constant === undefined);
    const clause = (word: string, parts: readonly (string | undefined)[], separator: string): string =>
      parts.length > 0 ? ` ${word} ${parts.join(separator)}` : '';
    // Without an aggregate in its list, MySQL would not know to give one row.
    const isSingle = query.grouping?.keys.length === 0;
    return {
      results: targets.slice(0, query.columns.length),
      sortKeys,
      rowsVisited: rowsVisited(this.tables, this.paths) * (1 + this.extraRows.each) + this.extraRows.once,
      sql: (items, { where, order = sortKeys.map(sortKeySql) } = {}) =>
        `SELECT ${items.join(', ') || '1'} FROM ${from.sql}` +
        clause('WHERE', [...from.conditions, ...(where ? [where] : [])], ' AND ') +
        clause('GROUP BY', groups, ', ') +
        clause(
          'HAVING',
          [
            ...grouping.having,
            ...(isSingle && !items.some((item) => /^(COUNT|SUM|MIN|MAX)\(/.test(item)) ? ['COUNT(*) >= 0'] : []),
          ],
          ' AND ',
        ) +
        clause('ORDER BY', order, ', ') +
        paging,
    };
  }

  /** Our sessions let a grouped SELECT read any row of a group, so a key's own expression stands for the key. */
  private grouping({ grouping, having }: Select): { keys: (string | undefined)[]; having: string[] } | undefined {
    const operands = (grouping?.keys ?? []).map(({ expression }) => this.operand(expression));
    grouping?.keys.forEach(({ slot }, at) => this.slots.set(slot.id, operands[at]));
    const keys = operands.map((operand) => operand && groupingKey(operand));
    if (!having) return { keys, having: [] };
    // Outside aggregates, MySQL's HAVING sees only the columns of the select list.
    const keySlots = new Set(grouping?.keys.map(({ slot }) => slot.id));
    const sql = [...slotsRead([having])].some((id) => keySlots.has(id)) ? undefined : this.condition(having);
    return sql === undefined ? undefined : { keys, having: [sql] };
  }

  private fromList({ from, where }: Select, nullable: boolean): FromItem | undefined {
    const items = from.map((source) => this.source(source, nullable));
    if (!items.every((item) => item !== undefined)) return undefined;
    const conditions = this.conditions(where);
    const sql = items.length === 1 ? items[0].sql : `(${items.map((item) => item.sql).join(', ')})`;
    return conditions && { sql, conditions: [...items.flatMap((item) => item.conditions), ...conditions] };
  }

  private conditions(condition: Expression | undefined): string[] | undefined {
    const parts = conjuncts(condition);
    for (const part of parts) if (part.kind === 'call' && part.routine.name === '=') this.notePaths(part.args);
    const printed = parts.map((part) => this.condition(part));
    return printed.every((sql) => sql !== undefined) ? printed : undefined;
  }

  private notePaths(sides: readonly Expression[]): void {
    if (sides.some((side) => findExpression(side, (node) => 'query' in node))) return;
    sides.forEach((side, at) => {
      const [key, value] = [this.operand(side), this.operand(sides[1 - at])];
      if (!key?.origin?.column.indexed || !value) return;
      const isServed = isText(key)
        ? value.constant !== undefined || shareCollation(key, value)
        : key.sql === key.origin.name;
      const needs = [...slotsRead([sides[1 - at]])].flatMap((id) =>
        this.slots.has(id) ? (this.slots.get(id)?.origin?.table ?? key.origin!.table) : [],
      );
      if (isServed) this.paths.push({ table: key.origin.table, needs });
    });
  }

  private source(source: Source, nullable: boolean): FromItem | undefined {
    if (source.kind === 'foreign') return this.foreign(source, nullable);
    if (source.kind === 'view' || source.kind === 'subquery') return this.subselect(source, nullable);
    if (source.kind !== 'join' || source.type === 'full') return undefined;
    const isOuter = source.type !== 'inner';
    const [first, second] = source.type === 'right' ? [source.right, source.left] : [source.left, source.right];
    const [kept, other] = [this.source(first, nullable), this.source(second, nullable || isOuter)];
    const on = kept && other && this.conditions(source.condition);
    if (!on) return undefined;
    const condition = [...other.conditions, ...on].join(' AND ') || 'TRUE';
    return {
      sql: `(${kept.sql} ${isOuter ? 'LEFT ' : ''}JOIN ${other.sql} ON ${condition})`,
      conditions: kept.conditions,
    };
  }

  private foreign(source: ForeignSource, nullable: boolean): FromItem {
    const { from, stored, estimatedRows = ROWS.view, columns } = this.statement.table(source);
    const table = this.addTable(estimatedRows, nullable);
    this.statement.rowsHeld += estimatedRows;
    source.columns.forEach(({ id, type }, at) => {
      const column = columns[at] && { ...columns[at], notNull: columns[at].notNull && !nullable };
      const name = column && `${this.statement.isSimple ? '' : `${table}.`}${quoteName(column.name)}`;
      this.slots.set(id, name ? columnOperand({ column, name, table, stored }, type) : undefined);
    });
    return { sql: `${from} AS ${table}`, conditions: [] };
  }

  /** A plain view is merged, so that its tables' indexes serve the query. Any other becomes a derived table. */
  private subselect(source: ViewSource | SubquerySource, nullable: boolean): FromItem | undefined {
    const { query, columns } = source;
    if (query.kind !== 'select' || !hasPlainForm(query) || (source.kind === 'subquery' && source.lateral))
      return undefined;
    if (treatsRowsSingly(query) && query.orderBy.length === 0) {
      const merged = this.fromList(query, nullable);
      const operands = query.targets.map(({ expression }) => this.operand(expression));
      // An outer join makes a column NULL, but not an expression over columns.
      columns.forEach(({ id }, at) => this.slots.set(id, nullable && !operands[at]?.origin ? undefined : operands[at]));
      return merged;
    }
    const printed = new SelectPrinter(this.statement).select(query as Query);
    if (!printed) return undefined;
    this.extraRows.once += printed.rowsVisited;
    const table = this.addTable((query as Select).grouping ? ROWS.derived : printed.rowsVisited, nullable);
    const items = printed.results.map((result, at) => {
      const name = `${table}.c${at + 1}`;
      const { id, type } = columns[at];
      // MySQL indexes a derived table for itself.
      const column = result?.origin && { ...result.origin.column, notNull: false, indexed: !result.long };
      const computed = result && { family: result.family, digits: result.digits, long: result.long, sql: name };
      this.slots.set(id, column ? columnOperand({ column, name, table, stored: true }, type) : computed);
      return `${result ? (result.origin?.name ?? valueOf(result)) : 'NULL'} AS c${at + 1}`;
    });
    // In a derived table, MariaDB ignores an ORDER BY that has no LIMIT.
    const losesOrder = printed.sortKeys.length > 0 && this.outer === undefined && !(query as Select).limit;
    return losesOrder ? undefined : { sql: `(${printed.sql(items)}) AS ${table}`, conditions: [] };
  }

  private addTable(rows: number, nullable: boolean): string {
    const alias = this.statement.isSimple ? 't' : `t${++this.statement.aliases}`;
    this.tables.push({ alias, rows, nullable });
    return alias;
  }
}

/** Whether the query uses only clauses that MySQL 5.7 has. */
function hasPlainForm({ ctes, from, grouping, distinct, withTies, targets, having }: Select): boolean {
  if (ctes.length > 0 || from.length === 0 || grouping?.sets || withTies) return false;
  if (distinct && (distinct !== true || grouping)) return false;
  const isRefused = (node: Expression): boolean =>
    node.kind === 'window' ||
    (node.kind === 'call' && node.routine.returnsSet) ||
    (grouping !== undefined && 'query' in node);
  return ![...targets.map(({ expression }) => expression), ...(having ? [having] : [])].some((part) =>
    findExpression(part, isRefused),
  );
}

function pagingSql({ limit, offset }: Select): string | undefined {
  const [most, skipped] = [limit, offset].map((count) =>
    count ? (count.kind === 'constant' ? count.value : -1n) : null,
  ) as (bigint | null)[];
  if ((most ?? 0n) < 0n || (skipped ?? 0n) < 0n) return undefined;
  if (most === null && !skipped) return '';
  return ` LIMIT ${most ?? NO_LIMIT}${skipped ? ` OFFSET ${skipped}` : ''}`;
}
