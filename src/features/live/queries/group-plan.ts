import type { Stage } from '../../../didgets/change-set.js';
import { signedRows } from '../../../didgets/changes/staged-images.js';
import type { Difference } from '../../../didgets/changes/table-changes.js';
import { queryRows } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { routineWithSignature } from '../../../functions/registry/registry.js';
import { allOf, conjuncts, reference, select as selectOf } from '../../../planner/tree/build.js';
import type { AggregateCall, Expression } from '../../../planner/tree/expression.js';
import type { Select, TableSource } from '../../../planner/tree/query.js';
import { sameExpression } from '../../../planner/tree/same-expression.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { leafSources, transformer } from '../../../planner/tree/traverse.js';
import { T } from '../../../types/builtin-types.js';
import { nested, type PgType } from '../../../types/pg-type.js';
import type { Row } from '../../../types/value.js';
import { equalityKey } from '../row-identity.js';
import { accumulatorOf, keyScaleAccumulator, type Accumulator } from './accumulators.js';
import { overRows } from './query-shape.js';
import { isAmong, readBounded, scratchTarget } from './scratch.js';

export interface Group {
  readonly key: Row;
  readonly count: bigint;
  /** The state of each accumulator. */
  readonly states: readonly Row[];
  /** The select's targets. Absent when HAVING leaves the group out. */
  readonly output?: Row;
}

/** A grouped select in two halves: from rows to the state of each group, and from that to the group's output. */
export class GroupPlan {
  /** Gives the keys, the count of rows and each accumulator's calls. */
  readonly partial: Select;
  readonly keyTypes: readonly PgType[];

  private readonly accumulators: Accumulator[] = [];
  /** Where each accumulator's calls stand in the partial. They share those that are the same. */
  private readonly places: readonly (readonly number[])[];
  private readonly aggregates = new Map<Expression, number>();
  /** The types of the partial's columns, as the engine last gave them. */
  private types: readonly PgType[] = [];

  constructor(readonly select: Select) {
    const finder = transformer({
      expression: (node) => {
        if (node.kind !== 'aggregate') return undefined;
        if (!this.aggregates.has(node)) this.aggregates.set(node, this.accumulators.push(accumulatorOf(node)) - 1);
        return node;
      },
    });
    for (const { expression } of select.targets) finder.expression(expression);
    if (select.having) finder.expression(select.having);

    const { from, where, grouping, ctes } = select;
    this.accumulators.push(...grouping!.keys.flatMap(({ expression }) => keyScaleAccumulator(expression) ?? []));
    const routine = routineWithSignature('count()');
    const count: AggregateCall = { kind: 'aggregate', type: T.int8, routine, args: [], distinct: false, orderBy: [] };
    const keys = grouping!.keys.map(({ slot }) => reference(slot));
    const calls = [count];
    const placeOf = (call: AggregateCall): number => {
      const known = calls.findIndex((other) => sameExpression(other, call));
      return keys.length + (known < 0 ? calls.push(call) - 1 : known);
    };
    this.places = this.accumulators.map((accumulator) => accumulator.calls.map(placeOf));
    this.partial = selectOf([...keys, ...calls].map(scratchTarget), { from, where, grouping, ctes });
    this.keyTypes = keys.map(({ type }) => type);
  }

  idOf(key: Row): string {
    return equalityKey(this.keyTypes, key);
  }

  /** Whether a group can be found again by its key, which json and records do not promise. */
  get hasExactKeys(): boolean {
    return this.keyTypes.every((type) => !['record', 'json'].includes((type.element ?? type).kind));
  }

  /** The partial for only the groups with these keys. */
  partialFor(keys: readonly Row[], { env }: StatementContext): Select {
    const expressions = this.select.grouping!.keys.map(({ expression }) => expression);
    return { ...this.partial, where: allOf([...conjuncts(this.partial.where), isAmong(expressions, keys, env)]) };
  }

  /** Runs a form of the partial. Undefined when it has too many groups. */
  async read(partial: Select, context: StatementContext): Promise<Map<string, Group> | undefined> {
    const rows = await this.rowsOf(partial, context);
    return rows && this.groupsOf(rows);
  }

  /** The partial over the rows that a table has lost, and over those it has gained. */
  async readChange(
    source: TableSource,
    change: Difference<Stage>,
    context: StatementContext,
  ): Promise<Difference<Map<string, Group>> | undefined> {
    const { partial } = this;
    const { removed, added } = change;
    if (removed.rowCount === 0 || added.rowCount === 0 || !partial.from.flatMap(leafSources).includes(source)) {
      const read = (stage: Stage): Promise<Row[] | undefined> =>
        stage.rowCount === 0 ? Promise.resolve([]) : this.rowsOf(overRows(partial, source, stage), context);
      const [lost, gained] = [await read(removed), await read(added)];
      return lost && gained && { removed: this.groupsOf(lost), added: this.groupsOf(gained) };
    }
    // One query does for both sides when it can group by the side too, which takes the place of the row key.
    const key = scratchTarget(reference(source.rowKey));
    const bySide = selectOf([...partial.targets, scratchTarget(reference(key.slot))], {
      from: partial.from,
      where: partial.where,
      ctes: partial.ctes,
      grouping: { keys: [...partial.grouping!.keys, key] },
    });
    const rows = await this.rowsOf(overRows(bySide, source, signedRows(change)), context);
    const ofSide = (sign: bigint): Map<string, Group> => this.groupsOf(rows!.filter((row) => row.at(-1) === sign));
    return rows && { removed: ofSide(-1n), added: ofSide(1n) };
  }

  /** Undefined when the group must be computed again. */
  merge(group: Group, removed: Group | undefined, added: Group | undefined): Group | undefined {
    const states = this.accumulators.map((accumulator, at) =>
      accumulator.merge(group.states[at], removed?.states[at], added?.states[at]),
    );
    const count = group.count - (removed?.count ?? 0n) + (added?.count ?? 0n);
    return states.every((state) => state !== undefined) ? { key: group.key, count, states } : undefined;
  }

  /** The same groups with their outputs. */
  async finish(groups: readonly Group[], context: StatementContext): Promise<Group[]> {
    const { targets, having, grouping } = this.select;
    // Stored as text, a numeric keeps its own scale.
    const types = [...this.types.slice(0, this.keyTypes.length), ...this.split(this.types).map(([type]) => type)].map(
      nested,
    );
    const values = groups.map(({ key, states }) => [
      ...key,
      ...states.map((state, at) => this.accumulators[at].result?.(state) ?? state[0]),
    ]);
    const slots = [
      ...grouping!.keys.map(({ slot }) => slot),
      ...this.accumulators.map(({ calls }) => freshSlot(calls[0].type)),
    ];
    const { expression: overSlots } = transformer({
      expression: (node) =>
        this.aggregates.has(node) ? reference(slots[this.keyTypes.length + this.aggregates.get(node)!]) : undefined,
    });
    const outputs = targets.map(({ expression }) => overSlots(expression));
    const places = outputs.map((node) => slots.findIndex(({ id }) => node.kind === 'column' && node.slot.id === id));
    if (groups.length === 0 || (!having && !places.includes(-1))) {
      return groups.map((group, at) => ({
        ...group,
        output: places.map((place) => values[at][place]),
      }));
    }

    const place = freshSlot(T.int4);
    const columns = [T.int4, ...types].map((type, at) => ({ name: `s${at}`, type }));
    const stage = await context.env.transaction.load(columns, () => [values.map((row, at) => [at, ...row])]);
    const query = selectOf([reference(place), ...outputs].map(scratchTarget), {
      from: [{ kind: 'stage', alias: 'groups', columns: [place, ...slots], stage }],
      where: having && overSlots(having),
    });
    const rows = new Map((await queryRows(query, context)).map(([at, ...output]) => [at, output]));
    return groups.map((group, at) => ({ ...group, output: rows.get(at) }));
  }

  private async rowsOf(partial: Select, context: StatementContext): Promise<Row[] | undefined> {
    const { types, rows } = await readBounded(partial, context);
    this.types = types;
    return rows;
  }

  private groupsOf(rows: readonly Row[]): Map<string, Group> {
    const width = this.keyTypes.length;
    const groups = rows.map((row) => ({
      key: row.slice(0, width),
      count: row[width] as bigint,
      states: this.split(row),
    }));
    return new Map(groups.map((group) => [this.idOf(group.key), group]));
  }

  /** The part of a partial's row that belongs to each accumulator. */
  private split<Item>(row: readonly Item[]): Item[][] {
    return this.places.map((places) => places.map((place) => row[place]));
  }
}
