import type { Environment } from '../../../catalog/environment.js';
import { holdsExactly } from '../../../connectors/cell-reader.js';
import type { SourceColumn } from '../../../connectors/connector.js';
import type { PostgresConnection, TextRules } from '../../../connectors/postgres/postgres-connection.js';
import { printQuery } from '../../emit/postgres/index.js';
import { allOf, constant, reference, select } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { ForeignSource, Query, Select } from '../../tree/query.js';
import { slotsReadByQuery } from '../../tree/slots.js';
import { T } from '../../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { formatText } from '../../../types/text-form.js';
import { sourceColumn, type RemoteTable } from './source-set.js';
import { markCollations, type Collated } from './collations.js';
import type { Scan } from './plan-reads.js';
import { isShippable, type Shipping } from './shippable.js';

export interface RemoteQuery {
  readonly sql: string;
  readonly columns: readonly SourceColumn[];
}

/** Writes queries over the foreign tables of one Postgres server as SQL for that server. */
export class PostgresShipper implements Shipping {
  readonly enums = new Map<number, string>();

  private constructor(
    private readonly connection: PostgresConnection,
    private readonly tables: ReadonlyMap<number, RemoteTable>,
    private readonly rules: TextRules,
    private readonly env: Environment,
  ) {
    for (const table of tables.values()) {
      for (const column of table.relation.columns) {
        const source = sourceColumn(table, column);
        const type = column.type.element ?? column.type;
        if (!type.labels || !source?.enum || !holdsExactly(source, column.type)) continue;
        this.enums.set(type.oid, `${quoteIdentifier(source.enum.schema)}.${quoteIdentifier(source.enum.name)}`);
      }
    }
  }

  /** `tables` are by the id of the foreign table. */
  static async open(
    connection: PostgresConnection,
    tables: ReadonlyMap<number, RemoteTable>,
    env: Environment,
  ): Promise<PostgresShipper> {
    return new PostgresShipper(connection, tables, await connection.textRules(), env);
  }

  get format(): Environment['format'] {
    return this.env.format;
  }

  isExact(relation: number, position: number): boolean {
    const table = this.tables.get(relation)!;
    const column = table.relation.columns[position];
    const source = sourceColumn(table, column);
    return source !== undefined && holdsExactly(source, column.type);
  }

  /** Undefined unless the server can run the query and would give the answer that a pod gives. */
  async prepare(query: Query): Promise<RemoteQuery | undefined> {
    const collated = this.collate(query);
    const sql = collated && this.print(collated);
    const columns = sql && (await this.connection.prepare(sql, this.format.timeZone));
    return columns ? { sql, columns } : undefined;
  }

  async scanSql({ source, slots, filters, top }: Scan): Promise<string> {
    const targets = slots.map((slot) => ({ slot, expression: reference(slot) }));
    const one = { slot: { id: -1, name: 'one', type: T.text }, expression: constant('1', T.text) };
    const bare = select(targets.length > 0 ? targets : [one], { from: [source] });
    const where = filters.filter((filter) => this.collate(select([one], { from: [source], where: filter })));
    let query: Select = { ...bare, where: where.length > 0 ? allOf(where) : undefined };
    if (top && where.length === filters.length) {
      const keys = top.order.map(({ expression }, at) => ({
        slot: { id: -2 - at, name: 'key', type: expression.type },
        expression,
      }));
      const paging = {
        limit: constant(top.count, T.int8),
        orderBy: top.order.map((key, at) => ({ ...key, slot: keys[at].slot })),
      };
      const canSort = this.collate({ ...query, ...paging, columns: [one.slot], targets: [one, ...keys] });
      if (canSort) query = { ...query, ...paging, targets: [...query.targets, ...keys] };
    }
    if (query.where || query.limit) {
      const sql = this.print(markCollations(query, this.rules)!);
      if (await this.connection.prepare(sql, this.format.timeZone)) return sql;
    }
    return this.print({ query: bare, marks: new Map() });
  }

  private collate(query: Query): Collated | undefined {
    return isShippable(query, this) ? markCollations(query, this.rules) : undefined;
  }

  private print({ query, marks }: Collated): string {
    const used = slotsReadByQuery(query);
    const sql = printQuery(query, this.env, {
      qualify: 'always',
      expandViews: true,
      foreignSource: (source) => this.relationSql(source, used),
      freeSlot: (slot) => `element_${slot.id}`,
      expression: (node, print) => {
        const marked = marks.get(node);
        return marked ? `((${print(marked)}) COLLATE "${this.rules.collation ?? 'C'}")` : this.special(node, print);
      },
    });
    return sql.trim();
  }

  /** A foreign table with its local names and types. The server's planner sees through it. */
  private relationSql(source: ForeignSource, used: ReadonlySet<number>): string {
    const table = this.tables.get(source.relation.id)!;
    const items = source.relation.columns
      .filter((_, position) => used.has(source.columns[position].id))
      .map(
        (column) =>
          `${this.connection.columnSql(sourceColumn(table, column)!, column.type)} AS ${quoteIdentifier(column.name)}`,
      );
    return `(SELECT ${items.join(', ')} FROM ${this.connection.relationSql(table.target)} AS t)`;
  }

  private special(node: Expression, print: (part: Expression) => string): string | undefined {
    if (node.kind === 'anyValue') {
      const array = print(node.array);
      const anyMatches = `EXISTS (SELECT FROM unnest(${array}) AS element_${node.element.id} WHERE ${print(node.test)})`;
      return `CASE WHEN (${array}) IS NOT NULL THEN ${anyMatches} END`;
    }
    const remoteEnum = this.enums.get((node.type.element ?? node.type).oid);
    if (node.kind !== 'constant' || !remoteEnum) return undefined;
    const literal = node.value === null ? 'NULL' : quoteLiteral(formatText(node.type, node.value, DEFAULT_FORMAT));
    return `${literal}::${remoteEnum}${node.type.element ? '[]' : ''}`;
  }
}
