import { idFrom, type PlainRow } from '../../features/library/plain-values.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import { identityOf, type Live } from './live.js';
import {
  computedFromRows,
  idsOf,
  pageOf,
  read,
  readLive,
  rowIdsSql,
  rowsOf,
  type Page,
  type Selection,
} from './selection.js';
import { nameList, type TableSql } from './table-sql.js';

/** How a local row points at a remote one: by columns, or by a function that gives the remote row's id. */
type Pointer = readonly string[] | ((row: PlainRow) => unknown);

export interface RelationshipOptions {
  /** The remote table, whose primary key the columns hold. Without it, they must be a foreign key. */
  readonly to?: string;
}

/** A pointer from the rows of one table (local) to those of another (remote), followed either way. */
export class Relationship<Id, RemoteId, Column extends string = string> {
  /** @internal */
  constructor(
    private readonly link: Link,
    private readonly table: string,
    private readonly pointer: Pointer,
    private readonly options: RelationshipOptions,
  ) {}

  /** Undefined when the row points at none, or does not exist. */
  async remoteId(id: Id): Promise<RemoteId | undefined> {
    return (await read(this.link, this.table, this.target(id))).at(0);
  }

  /** The rows that point at a remote one. */
  localIds(remoteId: RemoteId, page: Page<Column> = {}): Promise<Id[]> {
    return read(this.link, this.table, this.pointingAt(remoteId, page));
  }

  /** For a pointer into its own table: a row, the one it points at, and so on until the list ends or repeats. */
  linkedIds(firstId: Id): Promise<Id[]> {
    return read(this.link, this.table, this.list(firstId));
  }

  /** It has one row or none. */
  liveRemoteId(id: Id): Promise<Live<RemoteId>> {
    return readLive(this.link, this.table, this.target(id));
  }

  liveLocalIds(remoteId: RemoteId, page: Page<Column> = {}): Promise<Live<Id>> {
    return readLive(this.link, this.table, this.pointingAt(remoteId, page));
  }

  liveLinkedIds(firstId: Id): Promise<Live<Id>> {
    return readLive(this.link, this.table, this.list(firstId));
  }

  private target(id: Id): Selection<RemoteId> {
    const { pointer } = this;
    if (typeof pointer === 'function') {
      const finish = (rows: readonly PlainRow[]): RemoteId[] =>
        rows.map((row) => pointer(row) ?? null).filter((one) => one !== null) as RemoteId[];
      return { ...rowsOf((local) => `SELECT * FROM ${local.sql} WHERE ${local.is(id)}`), finish };
    }
    let remoteTable: TableSql;
    return {
      sql: async (local) => {
        const { remote, joined } = await this.joinOf(local, pointer);
        remoteTable = remote;
        const key = remote.key.map(({ name }, at) => `r.${quoteIdentifier(name)} AS "?key${at}?"`).join(', ');
        return `SELECT ${key} FROM ${local.sql} l JOIN ${remote.sql} r ON ${joined} WHERE ${local.is(id, 'l.')}`;
      },
      item: (_, cells) => idFrom(remoteTable.typed(remoteTable.key, cells)),
    };
  }

  private pointingAt(remoteId: RemoteId, page: Page): Selection<Id> {
    const { pointer } = this;
    if (typeof pointer === 'function') {
      const points = (row: PlainRow): boolean => identityOf(pointer(row)) === identityOf(remoteId);
      return computedFromRows(page, (rows, local) =>
        pageOf(rows.filter(points), page).map((row) => local.idOf(row) as Id),
      );
    }
    return idsOf(async (local) => {
      const { remote, referenced } = await this.joinOf(local, pointer);
      const targets = `SELECT ${referenced.map(quoteIdentifier).join(', ')} FROM ${remote.sql} WHERE ${remote.is(remoteId)}`;
      return rowIdsSql(local, page, `(${pointer.map(quoteIdentifier).join(', ')}) IN (${targets})`);
    });
  }

  private list(firstId: Id): Selection<Id> {
    const { pointer } = this;
    if (typeof pointer === 'function')
      return computedFromRows({}, (rows, table) =>
        walk(
          firstId,
          rows.map((row) => [table.idOf(row), pointer(row)]),
        ),
      );
    const finish = (links: readonly unknown[][], table: TableSql): Id[] => {
      const { key } = table;
      const idAt = (link: unknown[], start: number): unknown =>
        idFrom(table.typed(key, link.slice(start, start + key.length)));
      const first = links.find((link) => link.at(-1));
      return first
        ? walk(
            idAt(first, 0),
            links.map((link) => [idAt(link, 0), idAt(link, key.length)]),
          )
        : [];
    };
    return { sql: (table) => this.linksSql(table, pointer, firstId), item: (_, cells) => cells, finish };
  }

  /** Each row that the first leads to: its key, the next row's key, and whether it is the first. */
  private async linksSql(table: TableSql, columns: readonly string[], firstId: Id): Promise<string> {
    const { remote, joined } = await this.joinOf(table, columns);
    if (remote.shape.id !== table.shape.id)
      throw new PgError(
        'wrong_object_type',
        `the relationship of "${this.table}" points at another table, so it makes no list`,
      );
    const { key, sql } = table;
    const [own, next] = ['own', 'next'].map((side) => key.map((_, at) => `"?${side}${at}?"`));
    const pairs = `SELECT ${nameList(key, 'l.')}, ${nameList(key, 'r.')} FROM ${sql} l LEFT JOIN ${sql} r ON ${joined}`;
    return `WITH RECURSIVE links (${[...own, ...next].join(', ')}) AS (
        ${pairs} WHERE ${table.is(firstId, 'l.')}
        UNION ${pairs} JOIN links ON (${nameList(key, 'l.')}) = (${next.map((name) => `links.${name}`).join(', ')})
      ) SELECT *, (${own.join(', ')}) = (SELECT ${nameList(key)} FROM ${sql} WHERE ${table.is(firstId)}) FROM links`;
  }

  /** `referenced` matches `columns` in order, and `joined` joins `l` to `r`. */
  private async joinOf(
    local: TableSql,
    columns: readonly string[],
  ): Promise<{ remote: TableSql; referenced: readonly string[]; joined: string }> {
    for (const name of columns) local.column(name);
    const { to } = this.options;
    const isOnColumns = (key: { columns: readonly string[] }): boolean =>
      identityOf(key.columns.toSorted()) === identityOf(columns.toSorted());
    const foreignKey = to === undefined ? local.shape.foreignKeys.find(isOnColumns) : undefined;
    const remoteName = to ?? foreignKey?.table;
    if (remoteName === undefined) {
      throw new PgError('undefined_object', `"${local.shape.name}" has no foreign key on (${columns.join(', ')})`, {
        hint: 'Name the remote table with the option "to".',
      });
    }
    const remote = await local.statement.table(remoteName);
    const referenced = foreignKey
      ? columns.map((name) => foreignKey.referenced[foreignKey.columns.indexOf(name)])
      : remote.key.map(({ name }) => name);
    if (referenced.length !== columns.length)
      throw new PgError('invalid_foreign_key', `the key of "${remote.shape.name}" is (${referenced.join(', ')})`);
    const tests = referenced.map((name, at) => `l.${quoteIdentifier(columns[at])} = r.${quoteIdentifier(name)}`);
    return { remote, referenced, joined: tests.join(' AND ') };
  }
}

/** Follows pairs of an id and the next one. */
function walk<Id>(firstId: unknown, links: readonly (readonly [unknown, unknown])[]): Id[] {
  const unvisited = new Map(links.map((link) => [identityOf(link[0]), link]));
  const ids: Id[] = [];
  for (let link = unvisited.get(identityOf(firstId)); link; link = unvisited.get(identityOf(link[1]))) {
    ids.push(link[0] as Id);
    unvisited.delete(identityOf(link[0]));
  }
  return ids;
}
