/** Writes one table's net changes as a delete, an update and an insert, and checks that each met the rows it expected. */
import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import { nameList, relationSql } from '../../../../commands/foreign/own-sql.js';
import { StaleCopies } from '../../../../connectors/replication/log-source.js';
import type { Column, Table } from '../../../../didgets/catalog.js';
import type { Stage } from '../../../../didgets/change-set.js';
import { isFollowed } from '../../../../didgets/changes/dependents.js';
import { deleteByKey, UnexpectedRowCount } from '../../../../didgets/write/delete-by-key.js';
import { constraintCompiler, insertRows, runPlan } from '../../../../executor/index.js';
import type { StatementContext } from '../../../../executor/statement.js';
import type { BoundStatement } from '../../../../planner/bind/index.js';
import { T } from '../../../../types/builtin-types.js';
import { quoteIdentifier } from '../../../../types/identifiers.js';
import type { PgType } from '../../../../types/pg-type.js';
import { bindOverStages, type StagedSql } from '../../refresh/over-stages.js';
import { cellsOf, isPartial, type NetChanges, type NetRow } from './net-changes.js';
import { stageRows } from './stage-rows.js';
import type { Target } from './targets.js';

export class TableWriter {
  constructor(
    readonly target: Target,
    private readonly context: StatementContext,
  ) {}

  get table(): Table {
    return currentTable(this.target.table!, this.context.env);
  }

  /** The copy's column for a place among the target's, quoted. */
  name(place: number): string {
    return quoteIdentifier(this.columnsAt([place])[0].name);
  }

  private columnsAt(places: readonly number[]): Column[] {
    const { columns } = this.table;
    return places.map((place) => columns.find(({ number }) => number === this.target.numbers[place])!);
  }

  /** Matches the copy, as `t`, with the first columns of a stage. */
  matches(alias: string, places = this.target.key): string {
    return places.map((place, at) => `t.${this.name(place)} = ${alias}.c${at + 1}`).join(' AND ');
  }

  typesOf(places: readonly number[]): PgType[] {
    return places.map((place) => this.target.columns[place].type);
  }

  stageKeys(rows: readonly NetRow[]): Promise<Stage> {
    return stageRows(
      this.typesOf(this.target.key),
      rows.map(({ key }) => key),
      this.context,
    );
  }

  /** With `upsert`, the copy may hold some of the changes already. */
  async write(changes: NetChanges, upsert: boolean): Promise<void> {
    const all = [...changes.rows.values()];
    const changed = all.filter(({ origin }) => origin);
    const replaces = this.mayReplace(changed);
    const updated = replaces ? [] : changed;
    const moved = new Set(updated.filter((row) => row.origin !== row).map(({ origin }) => origin));
    // The keys of new rows are among these, so a row that is in their way is noticed.
    const cleared = replaces ? all : all.filter((row) => row.origin !== row && !moved.has(row));
    if (changes.isTruncated) await this.truncate();
    if (cleared.length > 0) await this.delete(cleared, upsert);
    if (updated.length > 0 && (await this.update(updated)) !== updated.length && !upsert) throw this.mismatch();
    const inserted = all.filter(({ content, origin }) => content && (upsert || replaces || !origin));
    if (inserted.length > 0) await this.insert(inserted, upsert);
  }

  private mismatch(): StaleCopies {
    return new StaleCopies('its rows were not those that the log changed', [this.target.id]);
  }

  /**
   * Whether to delete these rows and append their new versions. An update in place unpacks a block of every column
   * for each row, and slows later scans. It is needed where a row has parts, or ties, that the log does not give.
   */
  private mayReplace(rows: readonly NetRow[]): boolean {
    if (this.table.columns.length > this.target.numbers.length) return false;
    return !this.isTied && !rows.some(isPartial);
  }

  /** Whether anything here needs to know what each change did to each row. */
  private get isTied(): boolean {
    const { table, context } = this;
    return this.isReferenced || isFollowed(context.env.catalog, table.id) || context.pod.feed.observes(table);
  }

  /** By a table of the user's. */
  private get isReferenced(): boolean {
    return this.context.env.catalog.referencesTo(this.table.id).some(({ table }) => !table.record.pulledFrom);
  }

  private bind(sql: StagedSql): BoundStatement {
    return bindOverStages(sql, this.context);
  }

  /** Gives the number of rows that it changed. */
  private async run(bound: BoundStatement): Promise<number> {
    // An UPDATE guards against a row that is matched twice, and a stage of net changes has each key once.
    const steps = bound.steps.map((step) =>
      step.query.kind === 'select' && bound.steps.length === 1
        ? { ...step, query: { ...step.query, distinct: false as const } }
        : step,
    );
    const changes = bound.changes.map((change) => ({ ...change, table: this.withoutNotNull(change.table) }));
    return (await runPlan({ ...bound, steps, changes }, this.context)).changed;
  }

  /** The write path would read updated rows back to look for NULLs. They are cheaper to find in memory. */
  private refuseNulls(rows: readonly NetRow[]): void {
    const { id, numbers } = this.target;
    for (const { name, number, notNull } of this.table.columns) {
      const place = numbers.indexOf(number);
      if (notNull && place >= 0 && rows.some((row) => cellsOf(row)[place] === null))
        throw new StaleCopies(`column "${name}" has a NULL, which it does not allow here`, [id]);
    }
  }

  private withoutNotNull(table: Table): Table {
    const isChecked = ({ number }: Column): boolean => this.target.numbers.includes(number);
    return {
      ...table,
      columns: table.columns.map((column) => (isChecked(column) ? { ...column, notNull: false } : column)),
    };
  }

  /** A table of the user's that refers to the copy has a say in it. */
  async truncate(): Promise<void> {
    const { table, context } = this;
    if (this.isReferenced) await this.run(this.bind(() => `DELETE FROM ${relationSql(table)}`));
    else await context.env.transaction.write([{ table, op: 'truncate' }], constraintCompiler(context));
  }

  private async delete(rows: readonly NetRow[], mayBeGone: boolean): Promise<void> {
    const keys = await this.stageKeys(rows);
    const { table, target, context } = this;
    const expected = rows.reduce((count, { existed }) => count + Number(existed), 0);
    const plan = this.bind(
      (from) =>
        `DELETE FROM ${relationSql(table)} AS t WHERE EXISTS (SELECT FROM ${from(keys, 's')} WHERE ${this.matches('s')})`,
    );
    const isPlain = !mayBeGone && !this.isTied && plan.changes.every(({ triggers, routing }) => !triggers && !routing);
    const byKey = { columns: this.columnsAt(target.key), keys };
    const change = isPlain && deleteByKey(context.env.catalog, table, byKey, expected);
    if (change) {
      await context.env.transaction.write([change], constraintCompiler(context)).catch((error: unknown) => {
        throw error instanceof UnexpectedRowCount ? this.mismatch() : error;
      });
    } else if ((await this.run(plan)) !== expected && !mayBeGone) {
      throw this.mismatch();
    }
  }

  /** A column that no row gives is left alone. One that only some rows give has a flag beside it. */
  private async update(rows: readonly NetRow[]): Promise<number> {
    const { key, numbers } = this.target;
    this.refuseNulls(rows);
    const hasMoved = rows.some((row) => row.origin !== row);
    const given = [...numbers.keys()].filter((place) =>
      key.includes(place) ? hasMoved : rows.some((row) => cellsOf(row)[place] !== undefined),
    );
    const set = given.length > 0 ? given : key;
    const partial = set.filter((place) => rows.some((row) => cellsOf(row)[place] === undefined));
    const values = rows.map((row) => {
      const cells = cellsOf(row);
      const staged = row.origin!.key.slice();
      for (const place of set) staged.push(cells[place] ?? null);
      for (const place of partial) staged.push(cells[place] === undefined);
      return staged;
    });
    const stage = await stageRows(
      [...this.typesOf([...key, ...set]), ...partial.map(() => T.bool)],
      values,
      this.context,
    );
    const assignments = set.map((place, at) => {
      const [name, value] = [this.name(place), `s.c${key.length + at + 1}`];
      const flag = `s.c${key.length + set.length + partial.indexOf(place) + 1}`;
      return `${name} = ${partial.includes(place) ? `CASE WHEN ${flag} THEN t.${name} ELSE ${value} END` : value}`;
    });
    const update: StagedSql = (from) =>
      `UPDATE ${relationSql(this.table)} AS t SET ${assignments.join(', ')} FROM ${from(stage, 's')} WHERE ${this.matches('s')}`;
    return this.run(this.bind(update));
  }

  private async insert(rows: readonly NetRow[], unlessPresent: boolean): Promise<void> {
    const { id, key, numbers, columns: read } = this.target;
    const isWider = read.length > numbers.length;
    const contents = rows.map((row) => (isWider ? cellsOf(row).slice(0, numbers.length) : row.content!));
    if (contents.some((content) => isPartial({ content })))
      throw new StaleCopies('the log left out part of a new row', [id]);
    const places = [...numbers.keys()];
    const stage = await stageRows(this.typesOf(places), contents, this.context);
    const { table } = this;
    const columns = this.columnsAt(places);
    if (!unlessPresent) return void (await insertRows(table, columns, stage, this.context, false));
    this.refuseNulls(rows);
    const isPresent = key.map((place) => `t.${this.name(place)} = s.c${place + 1}`).join(' AND ');
    const insert: StagedSql = (
      from,
    ) => `INSERT INTO ${relationSql(table)} (${nameList(columns.map(({ name }) => name))})
        OVERRIDING SYSTEM VALUE SELECT * FROM ${from(stage, 's')} WHERE NOT EXISTS (SELECT FROM ${relationSql(table)} AS t WHERE ${isPresent})`;
    await this.run(this.bind(insert));
  }
}
