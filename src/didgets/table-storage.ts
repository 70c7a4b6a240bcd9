import { esql, type EngineSql } from '../engine/engine-sql.js';
import { physicalType } from '../engine/physical-type.js';
import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import type { Catalog } from './catalog.js';
import { memberName } from './member-columns/member-column.js';
import { physicalColumn, physicalValueIndex, physicalTable, ROW_KEY } from './physical-names.js';
import { tagType } from './record-types.js';
import type { Didget, TableDidget, TagDidget } from './records.js';
import type { WriteTarget } from './write/write-context.js';

const columnOf = (tag: TagDidget): string => physicalColumn({ tag: tag.id });

/** SQL that makes a table anew from a query, which may read the old one. */
export function replaceTableSql(table: TableDidget, query: EngineSql): EngineSql {
  return esql`CREATE OR REPLACE ${table.subtype === 'temporary' ? 'TEMP ' : ''}TABLE ${physicalTable(table)} AS ${query}`;
}

/** Keeps one transaction's physical tables in step with its Table and Tag Didgets. */
export class TableStorage {
  /** The engine refuses to commit an ALTER of a table whose rows the same transaction has changed. */
  private readonly withChangedRows = new Set<number>();

  constructor(private readonly target: WriteTarget) {}

  noteChangedRows(table: Pick<TableDidget, 'id'>): void {
    this.withChangedRows.add(table.id);
  }

  async afterPut(records: readonly Didget[], before: Catalog): Promise<void> {
    const { catalog } = this.target;
    for (const record of new Map(records.map((each) => [each.id, each])).values()) {
      const old = before.get(record.id);
      if (record.type === 'table') await this.place(record, old?.type === 'table' ? old : undefined);
      if (record.type !== 'tag' || !before.get(record.parent) || this.isRemote(record.parent)) continue;
      const type = physicalType(tagType(catalog, record));
      if (old?.type !== 'tag') {
        const column = columnOf(record);
        await this.alter(record.parent, `ADD COLUMN ${column} ${type}`, `*, CAST(NULL AS ${type}) AS ${column}`);
      } else if (physicalType(tagType(before, old)) !== type) {
        throw new PgError('internal_error', `the type of column "${record.name}" was changed without its values`);
      }
    }
  }

  async remove(records: readonly Didget[]): Promise<void> {
    const ids = new Set(records.map(({ id }) => id));
    for (const record of records) {
      if (record.type === 'tag') await this.dropValueIndex(record);
      if (record.type === 'table') {
        if (!record.storedOn) await this.drop(record);
      } else if (record.type === 'tag' && !ids.has(record.parent) && !this.isRemote(record.parent)) {
        for (const column of [columnOf(record), ...(record.members ?? []).map(memberName)])
          await this.alter(record.parent, `DROP COLUMN ${column}`, `* EXCLUDE (${column})`);
      }
    }
  }

  async dropValueIndex(tag: TagDidget): Promise<void> {
    if (!tag.byValue || tag.byValue.inOrder) return;
    await this.target.apply(
      { id: tag.parent, subtype: 'table' },
      esql`DROP TABLE IF EXISTS ${physicalValueIndex(tag)}`,
    );
  }

  /** Gives the number of rows. The values are staged first, because the replay log may hold nothing that could give other values next time. */
  async fill(tag: TagDidget, sql: EngineSql): Promise<number> {
    const { catalog } = this.target;
    const table = catalog.require(tag.parent, 'table');
    const values = await this.target.stage(esql`SELECT ${ROW_KEY}, ${sql} FROM ${physicalTable(table)}`, [
      { name: ROW_KEY, type: T.int8 },
      { name: 'filled', type: tagType(catalog, tag) },
    ]);
    const columns = this.tagsOf(table).map((each) =>
      each.id === tag.id ? `filled AS ${columnOf(tag)}` : columnOf(each),
    );
    const rows = esql`${physicalTable(table)} JOIN ${values.sql} USING (${ROW_KEY})`;
    const query = esql`SELECT ${[ROW_KEY, ...columns].join(', ')} FROM ${rows} ORDER BY ${ROW_KEY}`;
    await this.target.apply(table, replaceTableSql(table, query));
    this.forgetMembers(table);
    return values.rowCount;
  }

  /** The commit chooses them anew. */
  async dropMembers(id: number): Promise<void> {
    const table = this.target.catalog.get(id);
    if (table?.type !== 'table') return;
    const names = this.tagsOf(table).flatMap(({ members = [] }) => members.map(memberName));
    const rest = (): EngineSql => esql`SELECT * EXCLUDE (${names.join(', ')}) FROM ${physicalTable(table)}`;
    if (names.length > 0) await this.target.apply(table, replaceTableSql(table, rest()));
    this.forgetMembers(table);
  }

  /** For a table that has been stored anew with only its own columns. */
  private forgetMembers(table: TableDidget): void {
    for (const tag of this.tagsOf(table)) if (tag.members) this.target.setMembers(tag, undefined);
  }

  /** A table has storage for as long as its rows are not on a foreign server. */
  private async place(table: TableDidget, old: TableDidget | undefined): Promise<void> {
    const hadStorage = old !== undefined && !old.storedOn;
    if (hadStorage && table.storedOn) {
      await this.drop(old);
      this.forgetMembers(old);
    }
    if (!hadStorage && !table.storedOn) await this.create(table);
  }

  private isRemote(table: number): boolean {
    const record = this.target.catalog.get(table);
    return record?.type === 'table' && record.storedOn !== undefined;
  }

  private drop(table: TableDidget): Promise<void> {
    return this.target.apply(table, esql`DROP TABLE ${physicalTable(table)}`);
  }

  private create(table: TableDidget): Promise<void> {
    const columns = this.tagsOf(table).map(
      (tag) => `${columnOf(tag)} ${physicalType(tagType(this.target.catalog, tag))}`,
    );
    const kind = table.subtype === 'temporary' ? 'TEMP TABLE' : 'TABLE';
    return this.target.apply(
      table,
      esql`CREATE ${kind} ${physicalTable(table)} (${[`${ROW_KEY} BIGINT`, ...columns].join(', ')})`,
    );
  }

  private alter(id: number, action: string, selectList: string): Promise<void> {
    const table = this.target.catalog.require(id, 'table');
    const name = physicalTable(table);
    const rebuild = this.withChangedRows.has(id);
    return this.target.apply(
      table,
      rebuild ? replaceTableSql(table, esql`SELECT ${selectList} FROM ${name}`) : esql`ALTER TABLE ${name} ${action}`,
    );
  }

  private tagsOf(table: TableDidget): TagDidget[] {
    return this.target.catalog.children(table.id).filter((record) => record.type === 'tag');
  }
}
