import type { PackedBatch } from '../../engine/packed-rows.js';
import type { EngineConnection } from '../../engine/connection.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { tableSql } from '../../engine/engine-sql.js';
import { physicalType } from '../../engine/physical-type.js';
import { StoredResult } from '../../engine/stored-result.js';
import type { TableAppender } from '../../engine/table-appender.js';
import { T } from '../../types/builtin-types.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Stage } from '../change-set.js';
import type { RowSource } from '../transaction.js';
import { inlineStage, isFew, mayBeHeld, namesOf } from './inline-stage.js';

interface StageTable {
  readonly number: number;
  readonly columns: readonly Field[];
  /** Who still needs it. It is dropped when nobody does. */
  readonly holders: Set<'statement' | 'replay log' | 'cache'>;
  /** Made in the open engine transaction, so a rollback takes it away. */
  uncommitted: boolean;
  rowCount?: number;
  /** Set once its rows are safe outside the engine transaction. */
  refill?: (table: TableAppender) => Promise<void>;
}

/** Whether SQL reads no table and makes no series, so that its result is no larger than its text suggests. */
export function readsOnlyConstants(sql: EngineSql): boolean {
  return sql.tables.length === 0 && !sql.is('makesRows');
}

/** The stages of one connection: small ones as constants, the rest as temporary tables. */
export class Stages {
  private readonly tables = new Map<string, StageTable>();
  private readonly cache = new Map<string, { version: string; stage: Stage }>();
  private toDrop: string[] = [];
  private droppedUncommitted: string[] = [];
  private lastNumber = 0;

  constructor(private readonly connection: EngineConnection) {}

  /** With `fetch`, the result fits in memory and is read by that. */
  async fromQuery(
    sql: EngineSql,
    columns: readonly Field[],
    fetch?: (sql: EngineSql) => Promise<StoredResult>,
  ): Promise<Stage> {
    const typed = columns.map(({ name, type }) => `CAST(${name} AS ${physicalType(type)}) AS ${name}`);
    const query = esql`SELECT ${typed.join(', ')} FROM (${sql}) staged(${namesOf(columns)})`;
    const types = columns.map(({ type }) => type);
    if (fetch) {
      const result = await fetch(query);
      const inline = isFew(result.rowCount, columns) && inlineStage(columns, result.rows(types));
      return inline || this.fill(columns, async (table) => (await table.addResult(result), result.rowCount));
    }
    const name = this.register(columns);
    const created = await this.connection.run(
      joinSql([...this.drops(), esql`CREATE TEMP TABLE ${name} AS ${query}`], ';\n'),
    );
    const rowCount = Number(created.rows([T.int8])[0][0]);
    this.tables.get(name)!.rowCount = rowCount;
    if (!isFew(rowCount, columns)) return { sql: stageSql(name), columns, rowCount };
    const rows = rowCount === 0 ? [] : (await this.connection.run(esql`SELECT * FROM ${name}`)).rows(types);
    const inline = inlineStage(columns, rows);
    if (inline) this.release(name, 'statement');
    return inline ?? { sql: stageSql(name), columns, rowCount };
  }

  async fromRows(columns: readonly Field[], source: RowSource, mayInline = true): Promise<Stage> {
    const batches = (async function* () {
      yield* source;
    })();
    try {
      let first: readonly Row[] = [];
      let held: readonly Row[] | undefined;
      let packed: PackedBatch | undefined;
      while (mayInline && !packed && mayBeHeld(first.length, columns)) {
        const next = await batches.next();
        if (next.done) {
          const inline = inlineStage(columns, first);
          if (inline) return inline;
          held = first;
          break;
        }
        if ('take' in next.value) packed = next.value;
        else first = first.concat(next.value);
      }
      const types = columns.map(({ type }) => type);
      const stage = await this.fill(columns, async (table) => {
        let count = first.length + (packed?.length ?? 0);
        await table.addRows(first, types);
        if (packed) await table.addRows(packed, types);
        for await (const batch of batches) {
          count += batch.length;
          await table.addRows(batch, types);
        }
        return count;
      });
      if (held) this.tables.get(stage.sql.text)!.refill = (table) => table.addRows(held, types);
      return { ...stage, held };
    } finally {
      await batches.return();
    }
  }

  async cached(columns: readonly Field[], rows: () => RowSource, key: string, version: string): Promise<Stage> {
    let entry = this.cache.get(key);
    if (entry?.version !== version || !this.tables.has(entry.stage.sql.text)) {
      if (entry) this.release(entry.stage.sql.text, 'cache');
      this.cache.delete(key);
      entry = { version, stage: await this.fromRows(columns, rows(), false) };
      this.cache.set(key, entry);
    }
    this.tables.get(entry.stage.sql.text)!.holders.add('cache').add('statement');
    return entry.stage;
  }

  /** Keeps the stages that a statement of the replay log reads, since it may have to run again. */
  holdFor(sql: EngineSql): void {
    for (const name of stageNamesIn(sql)) this.tables.get(name)?.holders.add('replay log');
  }

  /** Lets go of the replay log's stages, but for those that these statements read. */
  keepOnlyFor(statements: readonly EngineSql[]): void {
    const kept = new Set(statements.flatMap(stageNamesIn));
    for (const name of this.tables.keys()) if (!kept.has(name)) this.release(name, 'replay log');
  }

  /** How many stage tables have been made. */
  get count(): number {
    return this.lastNumber;
  }

  /** With `after`, only those that were made since `count` had that value. */
  releaseAll(holder: 'statement' | 'replay log', after = 0): void {
    for (const [name, { number }] of this.tables) if (number > after) this.release(name, holder);
  }

  readsUncommitted(sql: EngineSql): boolean {
    return stageNamesIn(sql).some((name) => this.tables.get(name)?.uncommitted);
  }

  get hasUncommitted(): boolean {
    return [...this.tables.values()].some(({ uncommitted }) => uncommitted);
  }

  /** How many rows `preserve` would have to copy. */
  get unpreservedRows(): number {
    const tables = [...this.tables.values()].filter(({ uncommitted, refill }) => uncommitted && !refill);
    return tables.reduce((sum, { rowCount = 0 }) => sum + rowCount, 0);
  }

  get hasWork(): boolean {
    return this.toDrop.length > 0 || this.droppedUncommitted.length > 0;
  }

  /** Statements that drop what nobody needs. The caller runs them. */
  drops(): EngineSql[] {
    const names = this.toDrop.splice(0);
    this.droppedUncommitted.push(...names);
    return names.map((name) => esql`DROP TABLE IF EXISTS ${name}`);
  }

  /** Copies out what `holder` needs and a rollback would take away. After a failure it is too late. */
  async preserve(holder: 'statement' | 'replay log'): Promise<void> {
    for (const [name, table] of this.tables) {
      if (!table.uncommitted || !table.holders.has(holder) || table.refill) continue;
      const copy = await this.connection.run(esql`SELECT * FROM ${name}`);
      table.refill = (appender) => appender.addResult(copy);
    }
  }

  afterCommit(): void {
    this.droppedUncommitted = [];
    for (const table of this.tables.values()) {
      table.uncommitted = false;
      table.refill = undefined;
    }
  }

  /** Brings back the preserved stages and commits them, so that the next rollback leaves them be. */
  async afterRollback(): Promise<void> {
    this.toDrop = this.toDrop.concat(this.droppedUncommitted.splice(0));
    let restored = false;
    for (const [name, { uncommitted, refill, columns }] of this.tables) {
      if (uncommitted && refill) {
        await this.createAndFill(name, columns, refill);
        restored = true;
      } else if (uncommitted) {
        this.tables.delete(name);
      }
    }
    if (!restored && this.toDrop.length === 0) return;
    await this.connection.commit(this.drops());
    this.afterCommit();
  }

  private async fill(columns: readonly Field[], add: (table: TableAppender) => Promise<number>): Promise<Stage> {
    const name = this.register(columns);
    let rowCount = 0;
    await this.createAndFill(name, columns, async (table) => void (rowCount = await add(table)));
    this.tables.get(name)!.rowCount = rowCount;
    return { sql: stageSql(name), columns, rowCount };
  }

  private async createAndFill(
    name: string,
    columns: readonly Field[],
    add: (table: TableAppender) => Promise<void>,
  ): Promise<void> {
    const definitions = columns.map((column) => `${column.name} ${physicalType(column.type)}`);
    await this.connection.run(esql`CREATE TEMP TABLE ${name} (${definitions.join(', ') || 'nothing BOOLEAN'})`);
    await this.connection.append(name.split('.')[2], add);
  }

  private register(columns: readonly Field[]): string {
    const name = `temp.main.stage${++this.lastNumber}`;
    this.tables.set(name, { number: this.lastNumber, columns, holders: new Set(['statement']), uncommitted: true });
    return name;
  }

  private release(name: string, holder: 'statement' | 'replay log' | 'cache'): void {
    const holders = this.tables.get(name)?.holders;
    if (!holders?.delete(holder) || holders.size > 0) return;
    this.tables.delete(name);
    this.toDrop.push(name);
  }
}

const stageSql = (name: string): EngineSql => tableSql({ kind: 'stage', name });

const stageNamesIn = (sql: EngineSql): string[] =>
  sql.tables.flatMap(({ kind, name }) => (kind === 'stage' ? [name] : []));
