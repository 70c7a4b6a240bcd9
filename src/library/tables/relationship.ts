import { inspect } from 'node:util';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import type { Live } from './live.js';
import { liveIds, readIds, rowIdsSql, type Page, type TableQuery } from './row-ids.js';
import { idFrom, nameList, Statement, TableSql } from './table-sql.js';

/** A foreign key, followed from the table that has it (local) to the one it points at (remote), or back. */
export class Relationship<Id, RemoteId, Column extends string = string> {
  /** @internal */
  constructor(
    private readonly link: Link,
    private readonly table: string,
    private readonly columns: readonly string[],
  ) {}

  /** Undefined when the row points at none, or does not exist. */
  async remoteId(id: Id): Promise<RemoteId | undefined> {
    const query: TableQuery = (local) => {
      const { remote, joined } = this.keyOf(local);
      return `SELECT ${nameList(remote.key, 'r.')} FROM ${local.sql} l JOIN ${remote.sql} r ON ${joined} WHERE ${local.is(id, 'l.')}`;
    };
    return (await readIds<RemoteId>(this.link, this.table, query)).at(0);
  }

  /** The rows that point at a remote one. */
  localIds(remoteId: RemoteId, page: Page<Column> = {}): Promise<Id[]> {
    return readIds(this.link, this.table, this.pointingAt(remoteId, page));
  }

  liveLocalIds(remoteId: RemoteId, page: Page<Column> = {}): Promise<Live<Id>> {
    return liveIds(this.link, this.table, this.pointingAt(remoteId, page));
  }

  /** For a key that points at its own table: a row, the one it points at, and so on until the list ends or repeats. */
  linkedIds(firstId: Id): Promise<Id[]> {
    return this.link.perform(async (context) => {
      const table = TableSql.named(this.table, new Statement(context));
      const { remote, joined } = this.keyOf(table);
      if (remote.relation.id !== table.relation.id)
        throw new PgError(
          'wrong_object_type',
          `the foreign key of "${this.table}" points at another table, so it makes no list`,
        );
      const { key, sql } = table;
      const [own, next] = ['own', 'next'].map((side) => key.map((_, at) => `${side}${at}`));
      const pairs = `SELECT ${nameList(key, 'l.')}, ${nameList(key, 'r.')} FROM ${sql} l LEFT JOIN ${sql} r ON ${joined}`;
      const links = await table.statement.cells(
        `WITH RECURSIVE links (${[...own, ...next].join(', ')}) AS (
           ${pairs} WHERE ${table.is(firstId, 'l.')}
           UNION ${pairs} JOIN links ON (${nameList(key, 'l.')}) = (${next.map((name) => `links.${name}`).join(', ')})
         ) SELECT *, (${own.join(', ')}) = (SELECT ${nameList(key)} FROM ${sql} WHERE ${table.is(firstId)}) FROM links`,
      );
      const nameOf = (parts: unknown[]): string => inspect(parts, { maxArrayLength: null, maxStringLength: null });
      const unvisited = new Map(links.map((link) => [nameOf(link.slice(0, key.length)), link]));
      const ids: Id[] = [];
      for (
        let link = links.find((each) => each.at(-1));
        link;
        link = unvisited.get(nameOf(link.slice(key.length, -1)))
      ) {
        ids.push(idFrom(link.slice(0, key.length)) as Id);
        unvisited.delete(nameOf(link.slice(0, key.length)));
      }
      return ids;
    });
  }

  private pointingAt(remoteId: RemoteId, page: Page): TableQuery {
    return (local) => {
      const { remote, referenced } = this.keyOf(local);
      const targets = `SELECT ${nameList(referenced)} FROM ${remote.sql} WHERE ${remote.is(remoteId)}`;
      return rowIdsSql(local, page, `(${this.columns.map(quoteIdentifier).join(', ')}) IN (${targets})`);
    };
  }

  /** `referenced` matches `this.columns` in order, and `joined` joins `l` to `r`. */
  private keyOf(local: TableSql): { remote: TableSql; referenced: { name: string }[]; joined: string } {
    const numbers = this.columns.map((name) => local.column(name).number);
    const key = local.relation.constraints.find(
      (rule) => rule.kind === 'foreign' && rule.columns.toSorted().join() === numbers.toSorted().join(),
    );
    if (key?.kind !== 'foreign')
      throw new PgError(
        'undefined_object',
        `"${local.relation.name}" has no foreign key on (${this.columns.join(', ')})`,
      );
    const remote = new TableSql(local.statement.context.env.catalog.relation(key.references.table)!, local.statement);
    const referenced = numbers.map((number) => {
      const target = key.references.columns[key.columns.indexOf(number)];
      return remote.relation.columns.find((column) => column.number === target)!;
    });
    const tests = referenced.map(
      ({ name }, at) => `l.${quoteIdentifier(this.columns[at])} = r.${quoteIdentifier(name)}`,
    );
    return { remote, referenced, joined: tests.join(' AND ') };
  }
}
