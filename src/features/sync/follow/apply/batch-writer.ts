/** Writes what is pending through the one write path: the logged changes, the actions of foreign keys, then folds. */
import { relationSql, typeSql } from '../../../../commands/foreign/own-sql.js';
import {
  StaleCopies,
  type Cells,
  type LogSource,
  type RowEvent,
} from '../../../../connectors/replication/log-source.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { PgError } from '../../../../types/pg-error.js';
import type { Value } from '../../../../types/value.js';
import { readOverStages } from '../../refresh/over-stages.js';
import { keptFolds, Refolding } from './folds.js';
import { fillGenerated } from './generated.js';
import type { NetChanges } from './net-changes.js';
import { Pending } from './pending.js';
import { stageRows } from './stage-rows.js';
import { TableWriter } from './table-writer.js';
import type { Cascade, Target } from './targets.js';

const CHILDREN_AT_ONCE = 20_000;
/** A value that does not fit, a NULL, a duplicate or a new identity: only a new copy can take it. */
const OUTDATED_DEFINITION = /^(22...|23502|23505|428C9)$/;

export class BatchWriter {
  private readonly refolding: Refolding;
  private readonly collated = new Set<Cascade>();

  constructor(
    server: number,
    private readonly log: LogSource,
    private readonly context: StatementContext,
  ) {
    this.refolding = new Refolding(keptFolds(context.env.catalog, server), context);
  }

  /** The copies of `upserted` may hold some of the changes already. */
  async write(pending: Pending, upserted: readonly string[]): Promise<void> {
    await this.writeAll(pending, upserted);
    for (const cascade of this.collated) await this.refuseOrphans(cascade);
    await this.refolding.finish();
  }

  private async writeAll({ tables, actions }: Pending, upserted: readonly string[] = []): Promise<void> {
    for (const [target, changes] of tables) await this.writeTable(target, changes, upserted.includes(target.id));
    // A row that was moved to a new parent, and then deleted with it, is found under the new key.
    for (const [cascade, { updated }] of actions)
      await this.act(cascade, [...updated.values()], cascade.onUpdate, true);
    for (const [cascade, { deleted }] of actions)
      await this.act(cascade, [...deleted.values()], cascade.onDelete, false);
  }

  private async writeTable(target: Target, changes: NetChanges, upsert: boolean): Promise<void> {
    const writer = new TableWriter(target, this.context);
    try {
      await fillGenerated(writer, changes, this.log, this.context);
      await this.refolding.around(writer, changes, () => writer.write(changes, upsert));
    } catch (error) {
      if (error instanceof PgError && OUTDATED_DEFINITION.test(error.code))
        throw new StaleCopies(error.message, [target.id]);
      throw error;
    }
  }

  /** Finds the children of the parent's old keys, and changes them as if the log had said so. */
  private async act(
    cascade: Cascade,
    keys: readonly Value[][],
    action: Cascade['onDelete'],
    isUpdate: boolean,
  ): Promise<void> {
    if (keys.length === 0) return;
    const { context } = this;
    const { parent, child, parentPlaces, childPlaces = [] } = cascade;
    const writer = new TableWriter(child, context);
    const types = parentPlaces.map((place) => parent.columns[place].type);
    const stage = await stageRows(isUpdate ? [...types, ...types] : types, keys, context);
    const held = child.identifying.filter((place) => place < child.numbers.length);
    const newKey = writer
      .typesOf(childPlaces)
      .map((type, at) => `s.c${types.length + at + 1}::${typeSql(type, context.env.catalog)}`);
    const outputs = [...held.map((place) => `t.${writer.name(place)}`), ...(isUpdate ? newKey : [])];
    if (cascade.isCollated) this.collated.add(cascade);

    for (let count = CHILDREN_AT_ONCE; count === CHILDREN_AT_ONCE;) {
      const rows = await readOverStages(
        (from) => `SELECT ${outputs.join(', ')} FROM ${relationSql(writer.table)} AS t
          JOIN ${from(stage, 's')} ON ${writer.matches('s', childPlaces)} LIMIT ${CHILDREN_AT_ONCE}`,
        context,
      );
      count = rows.length;
      const events = rows.map((row): RowEvent => {
        const before: Cells = new Array<undefined>(child.columns.length);
        held.forEach((place, at) => (before[place] = row[at]));
        if (action === 'cascade' && !isUpdate) return { kind: 'row', table: child.id, before };
        const after = before.slice();
        childPlaces.forEach((place, at) => (after[place] = action === 'cascade' ? row[held.length + at] : null));
        return { kind: 'row', table: child.id, before, after };
      });
      await this.writeEvents(child, events);
    }
  }

  /** One action's changes are all of a moment, so none of them waits for another. */
  private async writeEvents(target: Target, events: readonly RowEvent[]): Promise<void> {
    const pending = new Pending(true);
    for (const event of events) {
      if (!pending.add(target, event, target.cascades, false))
        throw new StaleCopies('a cascade met a row in its way', [target.id]);
    }
    await this.writeAll(pending);
  }

  /** A child whose key is spelt otherwise than its parent's was missed by the action, and now has no parent. */
  private async refuseOrphans({ parent, child, parentPlaces, childPlaces = [], reached }: Cascade): Promise<void> {
    const [parents, children] = [parent, child].map((target) => new TableWriter(target, this.context));
    const own = childPlaces.map((place) => `c.${children.name(place)}`);
    const same = parentPlaces.map((place, at) => `p.${parents.name(place)} = ${own[at]}`);
    const orphans = await readOverStages(
      () => `SELECT 1 FROM ${relationSql(children.table)} AS c WHERE ${own.join(' IS NOT NULL AND ')} IS NOT NULL
        AND NOT EXISTS (SELECT FROM ${relationSql(parents.table)} AS p WHERE ${same.join(' AND ')}) LIMIT 1`,
      this.context,
    );
    if (orphans.length > 0) throw new StaleCopies("a foreign key cascaded by the source's collation", reached);
  }
}
