import type { SelectStmt } from '@pgsql/types';
import type { Column, Table } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import { bindQueryAs } from '../../../planner/bind/index.js';
import { parseOwn } from '../../../planner/parse/parse.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import type { Query } from '../../../planner/tree/query.js';
import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { formatText } from '../../../types/text-form.js';
import { T } from '../../../types/builtin-types.js';
import { passContext } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Draft } from '../../../commands/foreign/draft.js';
import { loadFromSources } from '../../../executor/foreign/load-foreign.js';
import { relationSql } from '../../../commands/foreign/own-sql.js';
import { foreignSources } from '../../../planner/rewrite/pushdown/foreign-sources.js';
import type { SourceSet } from '../../../planner/rewrite/pushdown/source-set.js';
import { matchSource, type Followed } from './match-source.js';
import { lostRules, type LostRules } from './lost-rules.js';
import { lastPull } from './markers.js';
import { cursorOf, period, type Cursor } from './options.js';
import { readOverStages } from './over-stages.js';
import { keyOf, originOf, pulledQuery, type Origin } from './pulled-table.js';
import { sameKey, type FreshRows } from './replace-rows.js';

/** What was read for one table, and what the table must gain to take it. */
export interface Pull extends FreshRows {
  readonly table: Table;
  readonly added: readonly Column[];
  /** Set when the table's query has changed. */
  readonly origin?: Origin;
  readonly lost: LostRules;
}

export interface PullContext {
  readonly context: StatementContext;
  readonly sources: SourceSet;
  readonly draft: Draft;
  onRows(count: number): void;
}

/** Reads a table's new rows without the write lock: only the changed ones, where that is known to be enough. */
export async function pull(table: Table, complete: boolean, pulling: PullContext): Promise<Pull> {
  const { sources, draft } = pulling;
  const { record } = table;
  const follows = record.followsSource !== undefined;
  const followed: Followed = follows
    ? await matchSource(table, sources, draft)
    : { query: pulledQuery(table), numbers: record.pulledColumns!, added: [] };
  const reader = new QueryReader(table, followed, pulling);
  const { added, numbers } = followed;
  const changed = numbers.join() !== record.pulledColumns!.join();
  const origin = changed ? originOf(reader.bind(followed.query), draft.env, true, numbers) : undefined;

  const cursor = cursorOf(table);
  const lastComplete = lastPull(draft.catalog, record, true)?.started ?? 0;
  const isDue = Date.now() >= lastComplete + (period(record, 'complete_every') ?? Infinity);
  const changes =
    cursor && !complete && !isDue && added.length === 0 && (await pullChanges(table, cursor, reader, pulling.context));
  // A new column may have an enum that is only drafted so far.
  const drafted = Object.create(pulling.context, { env: { value: draft.env } }) as StatementContext;
  const lostByChanges = changes && (await lostRules(table, changes, followed.source, drafted));
  if (lostByChanges && lostByChanges.keys.length === 0)
    return { table, added, origin, ...changes, lost: lostByChanges };
  const fresh = { numbers: reader.kept, rows: await reader.read(reader.kept) };
  return { table, added, origin, ...fresh, lost: await lostRules(table, fresh, followed.source, drafted) };
}

/** Reads parts of a pulled table's query, all from one snapshot of each source. */
class QueryReader {
  /** The numbers of the columns that the table still has a place for. */
  readonly kept: readonly number[];

  constructor(
    private readonly table: Table,
    private readonly followed: Followed,
    private readonly pulling: PullContext,
  ) {
    const columns = [...table.columns, ...followed.added];
    this.kept = followed.numbers.filter((number) => columns.some((column) => column.number === number));
  }

  bind(query: SelectStmt): Query {
    return bindQueryAs({ SelectStmt: query }, this.pulling.draft.env, this.table.record.owner);
  }

  /** `where` calls each column `n` and its number. */
  read(numbers: readonly number[], where?: string): Promise<Stage> {
    return this.stage(this.wrapped(numbers.map((number) => `n${number}`).join(', '), where), this.pulling.onRows);
  }

  /**
   * The earliest reading of its sources' clocks, in milliseconds since 1970. A time without a zone may have been
   * written in UTC or in the source's own zone.
   */
  async clock(hasZone: boolean): Promise<number> {
    const times: number[] = [];
    for (const { relation, role } of foreignSources(this.bind(this.followed.query))) {
      const { connection } = await this.pulling.sources.table(relation, role);
      const readings = (await connection.clock()).slice(0, hasZone ? 1 : 2);
      times.push(...readings.map((text) => Date.parse(`${text.slice(0, 19).replace(' ', 'T')}Z`)));
    }
    return times.length > 0 ? Math.min(...times) : Date.now();
  }

  async count(): Promise<number> {
    const wrapped = this.wrapped('count(*)');
    const follows = this.table.record.followsSource !== undefined;
    const stage = await this.stage(follows ? { ...this.followed.query, targetList: wrapped.targetList } : wrapped);
    return Number(
      (await readOverStages((from) => `SELECT c1 FROM ${from(stage, 'counted')}`, this.pulling.context))[0][0],
    );
  }

  private wrapped(targets: string, where?: string): SelectStmt {
    const aliases = this.followed.numbers.map((number) => `n${number}`).join(', ');
    const sql = `SELECT ${targets} FROM (SELECT) AS pulled (${aliases}) ${where ? `WHERE ${where}` : ''}`;
    const outer = nodeAs(parseOwn(sql), 'SelectStmt')!;
    nodeAs(outer.fromClause![0], 'RangeSubselect')!.subquery = { SelectStmt: this.followed.query };
    return outer;
  }

  private async stage(query: SelectStmt, onRows?: (count: number) => void): Promise<Stage> {
    const { sources, context } = this.pulling;
    const local = passContext(context);
    return local.stage(await loadFromSources(this.bind(query), context, { env: context.env, sources, local, onRows }));
  }
}

/**
 * The rows at or after the cursor, and the keys of all rows if the source's count shows that some were deleted.
 * Undefined when the source has rows that the cursor does not lead to.
 */
async function pullChanges(
  table: Table,
  cursor: Cursor,
  reader: QueryReader,
  context: StatementContext,
): Promise<FreshRows | undefined> {
  const start = await cursorStart(table, cursor, reader, context);
  if (start === undefined) return undefined;
  const [numbers, key, name] = [reader.kept, keyOf(table)!, `n${cursor.column.number}`];
  const keyNumbers = key.map(({ number }) => number);
  const rows = await reader.read(numbers, `${name} >= ${start}${cursor.column.notNull ? '' : ` OR ${name} IS NULL`}`);
  const isNew = (alias: string, order: readonly number[]): string =>
    `NOT EXISTS (SELECT FROM ${relationSql(table)} AS t WHERE ${sameKey(key, alias, order)})`;

  const [[expected]] = await readOverStages(
    (from) =>
      `SELECT count(*) + (SELECT count(*) FROM ${relationSql(table)}) FROM ${from(rows, 'fresh')} WHERE ${isNew('fresh', numbers)}`,
    context,
  );
  if (Number(expected) === (await reader.count())) return { numbers, rows, partial: {} };

  const keys = await reader.read(keyNumbers);
  const same = keyNumbers
    .map((number, index) => `listed.c${index + 1} = fresh.c${numbers.indexOf(number) + 1}`)
    .join(' AND ');
  const missed = await readOverStages(
    (from) => `SELECT 1 FROM ${from(keys, 'listed')} WHERE ${isNew('listed', keyNumbers)}
      AND NOT EXISTS (SELECT FROM ${from(rows, 'fresh')} WHERE ${same}) LIMIT 1`,
    context,
  );
  return missed.length > 0 ? undefined : { numbers, rows, partial: { keys } };
}

/**
 * The newest value less the overlap, as a literal. A time that was in the future when it was read, by the source's
 * clock, is passed over: later changes have earlier times.
 */
async function cursorStart(
  table: Table,
  { column, overlap }: Cursor,
  reader: QueryReader,
  context: StatementContext,
): Promise<string | undefined> {
  const [name, { kind, category }] = [quoteIdentifier(column.name), column.type];
  const pulledAt = lastPull(context.env.catalog, table.record)?.started ?? 0;
  const ahead = category === 'N' ? 0 : (await reader.clock(kind === 'timestamptz')) - Date.now();
  const latest = new Date(pulledAt + ahead).toISOString();
  const type = category === 'N' ? T.numeric : kind === 'timestamptz' ? T.timestamptz : T.timestamp;
  const [[start]] = await context.query(
    category === 'N'
      ? `SELECT max(${name})::numeric - ${overlap} FROM ${relationSql(table)}`
      : `SELECT max(${name}) - ${quoteLiteral(overlap)}::interval FROM ${relationSql(table)} WHERE ${name} <= '${latest}'::${type.name}`,
  );
  if (start === null) return undefined;
  const literal = quoteLiteral(formatText(type, start, DEFAULT_FORMAT));
  return category === 'N' && /^'-?\d+'$/.test(literal) ? literal.slice(1, -1) : `${literal}::${kind}`;
}
