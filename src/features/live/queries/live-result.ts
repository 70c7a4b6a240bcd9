import type { Stage } from '../../../didgets/change-set.js';
import type { Difference } from '../../../didgets/changes/table-changes.js';
import type { Query, Select, TableSource } from '../../../planner/tree/query.js';
import { compareValues } from '../../../types/compare.js';
import type { Field } from '../../../types/pg-type.js';
import type { Row } from '../../../types/value.js';
import { evaluateExpressions } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { cancelEqual, exactKey } from '../row-identity.js';
import { Groups } from './groups.js';
import { isPaged, overRows, type QueryShape } from './query-shape.js';
import { MAX_HELD_ROWS, readBounded, tooManyRows } from './scratch.js';

export interface ResultChange extends Difference<readonly Row[]> {
  readonly columns: readonly Field[];
  /** For a result whose order counts: all of its rows as they now stand. */
  readonly page?: readonly Row[];
}

/** The rows that a query gave when it was last brought up to date. */
export class LiveResult {
  columns: readonly Field[] = [];

  private shape: QueryShape | undefined;
  private groups: Groups | undefined;
  /** The rows are in `page` when order or paging counts, and else in `bag`. */
  private page: readonly Row[] | undefined;
  private sorted = false;
  private bag = new Map<string, Row[]>();

  /** With `ordered`, the order of any query with ORDER BY counts; without, only that of a page. */
  constructor(private readonly ordered: boolean) {}

  get rows(): readonly Row[] {
    return this.page ?? [...this.bag.values()].flat();
  }

  /** The change from an empty result to this one. */
  get fromNothing(): ResultChange {
    return { columns: this.columns, removed: [], added: this.rows, page: this.sorted ? this.page : undefined };
  }

  /** The source through which a change to this table can be followed without running the whole query. */
  sourceOf(table: number): TableSource | undefined {
    return this.groups || !this.page ? this.shape?.incremental?.sources.get(table) : undefined;
  }

  async reload(shape: QueryShape, context: StatementContext): Promise<ResultChange | undefined> {
    const select = shape.incremental?.select;
    const loaded = select?.grouping && (await Groups.load(select, context));
    const groups = loaded?.complete ? loaded : undefined;
    const rows = groups ? await rowsOfGroups(groups, context) : await read(shape.query, context);
    const columns = shape.query.columns.map(({ name, type }) => ({ name, type }));
    const describe = (fields: readonly Field[]): string =>
      JSON.stringify(fields.map(({ name, type }) => [name, type.oid]));
    // Rows of other columns cannot be told as a difference, so the result starts again.
    if (describe(columns) !== describe(this.columns)) [this.page, this.bag] = [undefined, new Map()];
    this.shape = loaded && !groups ? { ...shape, incremental: undefined } : shape;
    this.groups = groups;
    this.columns = columns;
    return this.replace(rows, select ?? shape.query);
  }

  /** Follows a change to one table. The context must see the pod as it is just after that change. */
  async advance(
    source: TableSource,
    change: Difference<Stage>,
    context: StatementContext,
  ): Promise<ResultChange | undefined> {
    const { groups, shape } = this;
    const { select } = shape!.incremental!;
    if (!groups) {
      const through = (stage: Stage): Promise<Row[]> =>
        stage.rowCount === 0 ? Promise.resolve([]) : read(overRows(select, source, stage), context);
      return this.edit(await through(change.removed), await through(change.added));
    }
    const updates = await groups.updatesFor(source, change, context);
    if (!updates) return this.reload(shape!, context);
    const outputs = (): Row[] =>
      [...updates.keys()].flatMap((id) => {
        const output = groups.held.get(id)?.output;
        return output ? [output.slice(0, this.columns.length)] : [];
      });
    const before = outputs();
    groups.apply(updates);
    if (!groups.complete) return this.reload(shape!, context);
    return this.page ? this.replace(await rowsOfGroups(groups, context), select) : this.edit(before, outputs());
  }

  private replace(rows: readonly Row[], query: Query): ResultChange | undefined {
    const sorted = (this.sorted = query.orderBy.length > 0 && (this.ordered || isPaged(query)));
    const before = this.rows;
    const { removed, added } = cancelEqual(before, rows, exactKey);
    this.page = sorted || isPaged(query) ? rows : undefined;
    this.bag = new Map();
    if (!this.page) for (const row of rows) this.hold(row);
    const same =
      removed.length + added.length === 0 &&
      !(sorted && rows.some((row, at) => exactKey(row) !== exactKey(before[at])));
    return same ? undefined : { columns: this.columns, removed, added, page: sorted ? rows : undefined };
  }

  private edit(lost: readonly Row[], gained: readonly Row[]): ResultChange | undefined {
    const { removed, added } = cancelEqual(lost, gained, exactKey);
    if (this.bag.size - removed.length + added.length > MAX_HELD_ROWS) throw tooManyRows();
    for (const key of removed.map(exactKey)) {
      this.bag.get(key)?.pop();
      if (this.bag.get(key)?.length === 0) this.bag.delete(key);
    }
    for (const row of added) this.hold(row);
    return removed.length + added.length > 0 ? { columns: this.columns, removed, added } : undefined;
  }

  private hold(row: Row): void {
    const key = exactKey(row);
    if (!this.bag.get(key)?.push(row)) this.bag.set(key, [row]);
  }
}

async function read(query: Query, context: StatementContext): Promise<Row[]> {
  const { rows } = await readBounded(query, context);
  if (!rows) throw tooManyRows();
  return rows;
}

/** The outputs of all groups, sorted and paged as their select asks. */
async function rowsOfGroups({ plan: { select }, held }: Groups, context: StatementContext): Promise<Row[]> {
  const outputs = [...held.values()].flatMap(({ output }) => (output ? [output] : []));
  if (select.orderBy.length > 0) outputs.sort(comparator(select));
  const bound = async (expression: Select['limit']): Promise<number | undefined> => {
    const value = expression ? (await evaluateExpressions([expression], context))[0] : null;
    return value === null ? undefined : Number(value);
  };
  const [offset = 0, limit = Infinity] = [await bound(select.offset), await bound(select.limit)];
  return outputs.slice(offset, offset + limit).map((output) => output.slice(0, select.columns.length));
}

function comparator({ orderBy, targets }: Select): (a: Row, b: Row) => number {
  const keys = orderBy.map((key) => ({ ...key, at: targets.findIndex(({ slot }) => slot.id === key.slot.id) }));
  return (a, b) => {
    for (const { at, slot, descending, nullsFirst } of keys) {
      const flipped = a[at] === null || b[at] === null ? nullsFirst : descending;
      const order = compareValues(slot.type, a[at], b[at]);
      if (order !== 0) return flipped ? -order : order;
    }
    return 0;
  };
}
