import type { Environment } from '../../../catalog/environment.js';
import { holdsExactly } from '../../../connectors/cell-reader.js';
import type { SourceColumn } from '../../../connectors/connector.js';
import type { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { formatText } from '../../../types/text-form.js';
import { MIRRORED } from '../../emit/mysql/index.js';
import { printQuery } from '../../emit/postgres/index.js';
import type { Expression } from '../../tree/expression.js';
import type { ForeignSource, Query } from '../../tree/query.js';
import { slotsReadByQuery } from '../../tree/slots.js';
import { findExpression } from '../../tree/traverse.js';
import { meansTheSameElsewhere } from './built-in.js';
import { markCollations, type Collated } from './collations.js';
import { anyValueSql, elementName } from './postgres-any-value.js';
import { dependsOnZone, isShippable, type Shipping } from './shippable.js';
import type { RemoteQuery, Shipper } from './shipper.js';
import { sourceColumn, type RemoteTable } from './source-set.js';

/** Writes queries over the foreign tables of one Postgres server as SQL for that server. */
export class PostgresShipper implements Shipper, Shipping {
  readonly enums = new Map<number, string>();
  readonly format: Environment['format'];
  readonly version: number;

  /** `tables` are by the id of the foreign table. */
  constructor(
    private readonly connection: PostgresConnection,
    private readonly tables: ReadonlyMap<number, RemoteTable>,
    private readonly env: Environment,
  ) {
    this.format = env.format;
    this.version = connection.facts.version;
    for (const table of tables.values()) {
      for (const column of table.relation.columns) {
        const source = sourceColumn(table, column);
        const type = column.type.element ?? column.type;
        if (!type.labels || !source?.enum || !holdsExactly(source, column.type)) continue;
        this.enums.set(type.oid, `${quoteIdentifier(source.enum.schema)}.${quoteIdentifier(source.enum.name)}`);
      }
    }
  }

  isExact(relation: number, position: number): boolean {
    const table = this.tables.get(relation)!;
    const column = table.relation.columns[position];
    const source = sourceColumn(table, column);
    return source !== undefined && holdsExactly(source, column.type);
  }

  hasColumn(relation: number, position: number): boolean {
    const table = this.tables.get(relation)!;
    return sourceColumn(table, table.relation.columns[position]) !== undefined;
  }

  accepts(query: Query): boolean {
    return this.collate(query) !== undefined;
  }

  /** The source checks it too, since it may lack something that the query uses. */
  async prepare(query: Query): Promise<RemoteQuery | undefined> {
    const collated = this.collate(query);
    if (!collated) return undefined;
    const [sql, timeZone] = [this.print(collated), this.zoneFor(query)];
    const columns = this.plainColumns(query) ?? (await this.connection.prepare(sql, timeZone));
    return columns && { statements: [sql], columns, timeZone };
  }

  /** The columns of a query that only compares and selects one table's columns. Any source can run it, unasked. */
  private plainColumns(query: Query): SourceColumn[] | undefined {
    const source =
      query.kind === 'select' && query.from.length === 1 && !query.grouping && !query.distinct
        ? query.from[0]
        : undefined;
    if (
      query.kind !== 'select' ||
      source?.kind !== 'foreign' ||
      query.orderBy.length > 0 ||
      !this.connection.facts.text.utf8
    )
      return undefined;
    if (query.where && findExpression(query.where, (node) => !isPlain(node))) return undefined;
    const table = this.tables.get(source.relation.id)!;
    const columns = query.targets.map(({ expression }) => {
      const at = source.columns.findIndex(({ id }) => expression.kind === 'column' && expression.slot.id === id);
      return at < 0 ? undefined : sourceColumn(table, source.relation.columns[at]);
    });
    return columns.every((column) => column !== undefined) ? columns : undefined;
  }

  /** The session's zone, when the query needs it and the source has another. */
  private zoneFor(query: Query): string | undefined {
    const { timeZone } = this.format;
    const [ours, theirs] = [timeZone, this.connection.facts.timeZone].map((zone) =>
      zone.replace(/^(Etc\/)?(UTC|GMT)$/, 'UTC'),
    );
    return ours !== theirs && dependsOnZone(query) ? timeZone : undefined;
  }

  private collate(query: Query): Collated | undefined {
    // A view, or a value that is read as text, must be computed in the source's own zone by every plan.
    const isZoneFree = (table: RemoteTable): boolean =>
      table.stored &&
      table.relation.columns.every((column, at) => {
        const source = sourceColumn(table, column);
        return !source || (this.isExact(table.relation.id, at) && !source.substitute);
      });
    if (this.zoneFor(query) !== undefined && ![...this.tables.values()].every(isZoneFree)) return undefined;
    return meansTheSameElsewhere(query, this.env) && isShippable(query, this)
      ? markCollations(query, this.connection.facts.text)
      : undefined;
  }

  private print({ query, marks }: Collated): string {
    const used = slotsReadByQuery(query);
    const collation = this.connection.facts.text.collation ?? 'C';
    const sql = printQuery(query, this.env, {
      qualify: 'always',
      expandViews: true,
      foreignSource: (source) => this.relationSql(source, used),
      freeSlot: elementName,
      expression: (node, print) => {
        const marked = marks.get(node);
        return marked ? `((${print(marked)}) COLLATE "${collation}")` : this.special(node, print);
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
    return `(SELECT ${items.join(', ')} FROM ${table.from} AS t)`;
  }

  private special(node: Expression, print: (part: Expression) => string): string | undefined {
    const anyValue = anyValueSql(node, print);
    if (anyValue !== undefined) return anyValue;
    const remoteEnum = this.enums.get((node.type.element ?? node.type).oid);
    if (node.kind !== 'constant' || !remoteEnum) return undefined;
    const literal = node.value === null ? 'NULL' : quoteLiteral(formatText(node.type, node.value, DEFAULT_FORMAT));
    return `${literal}::${remoteEnum}${node.type.element ? '[]' : ''}`;
  }
}

function isPlain(node: Expression): boolean {
  const { category, labels } = node.type.element ?? node.type;
  if (labels || !'BNSD'.includes(category)) return false;
  if (node.kind === 'call')
    return MIRRORED[node.routine.name] !== undefined && node.args.every(({ type }) => !type.element);
  if (node.kind === 'quantified') return node.operator.name === '=';
  if (node.kind === 'cast') return node.operand.type.category === category && category !== 'D';
  return ['column', 'constant', 'and', 'or', 'not', 'is'].includes(node.kind);
}
