/** A folded child's rows are kept in a table of their own, from which its parent's arrays are made again. */
import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import { relationSql } from '../../../../commands/foreign/own-sql.js';
import type { Catalog, Table } from '../../../../didgets/catalog.js';
import type { Stage } from '../../../../didgets/change-set.js';
import { stageQuery } from '../../../../executor/index.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { quoteIdentifier } from '../../../../types/identifiers.js';
import { bindOverStages, writeOverStages, type StagedSql } from '../../refresh/over-stages.js';
import { followedCopies, isStreamed, type Fold } from '../copies.js';
import type { NetChanges } from './net-changes.js';
import type { TableWriter } from './table-writer.js';

/** A fold with the ids of its two tables. */
export interface KeptFold extends Fold {
  readonly parent: number;
  readonly child: number;
}

/** Those of parents that follow the log. A parent on a schedule gets its arrays from its refresh. */
export function keptFolds(catalog: Catalog, server: number): KeptFold[] {
  const copies = followedCopies(catalog, server);
  return copies.filter(isStreamed).flatMap(({ table, folds }) =>
    folds.flatMap((fold) => {
      const child = copies.find(({ view }) => view.id === fold.view.id);
      return child && fold.arrays.length > 0 ? { ...fold, parent: table.id, child: child.table.id } : [];
    }),
  );
}

const nameOf = (table: Table, number: number): string =>
  quoteIdentifier(table.columns.find((column) => column.number === number)!.name);

/** Notes which parents a batch of changes touches, and then makes their arrays again. */
export class Refolding {
  private readonly touched = new Map<KeptFold, Stage[] | 'all'>();

  constructor(
    private readonly folds: readonly KeptFold[],
    private readonly context: StatementContext,
  ) {}

  /** Runs `write`, which applies `changes`. A child may leave one parent and join another. */
  async around(writer: TableWriter, changes: NetChanges, write: () => Promise<void>): Promise<void> {
    const { table } = writer.target;
    const folds = this.folds.filter(({ parent, child }) => parent === table || child === table);
    if (folds.length === 0) return write();
    if (changes.isTruncated) {
      for (const fold of folds) this.touched.set(fold, 'all');
      return write();
    }
    const keys = await writer.stageKeys([...changes.rows.values()]);
    for (const fold of folds) if (fold.child === table) await this.note(fold, writer, keys);
    await write();
    for (const fold of folds) await this.note(fold, writer, keys);
  }

  async finish(): Promise<void> {
    for (const [fold, stages] of this.touched) await refold(fold, this.context, stages === 'all' ? undefined : stages);
    this.touched.clear();
  }

  private async note(fold: KeptFold, writer: TableWriter, keys: Stage): Promise<void> {
    const { table } = writer;
    const stages = this.touched.get(fold) ?? [];
    if (stages === 'all') return;
    const columns = fold.on.map(({ parent, child }) =>
      table.id === fold.child ? quoteIdentifier(child) : nameOf(table, parent),
    );
    const sql: StagedSql = (from) =>
      `SELECT t.${columns.join(', t.')} FROM ${relationSql(table)} AS t JOIN ${from(keys, 's')} ON ${writer.matches('s')}`;
    this.touched.set(fold, [...stages, await stageQuery(bindOverStages(sql, this.context).result!, this.context)]);
  }
}

/** Makes the arrays of the parents whose keys are in `only`, or of all. Only those that differ are written. */
export async function refold(fold: KeptFold, context: StatementContext, only?: readonly Stage[]): Promise<void> {
  const [parent, child] = [fold.parent, fold.child].map((id) => currentTable(id, context.env));
  const parentKey = fold.on.map((pair) => nameOf(parent, pair.parent));
  const keyNames = fold.on.map((_, at) => `k${at}`);
  const order = fold.order.map((each) => `c.${quoteIdentifier(each.child)}${each.asText ? '::text' : ''}`).join(', ');
  const isChild = `c.${quoteIdentifier(fold.on[0].child)} IS NOT NULL`;
  const arrays = fold.arrays.map(
    (array, at) =>
      `coalesce(array_agg(c.${quoteIdentifier(array.child)} ORDER BY ${order}) FILTER (WHERE ${isChild}), '{}') AS v${at}`,
  );
  const own = fold.arrays.map((array) => nameOf(parent, array.parent));
  await writeOverStages((from) => {
    const listed = only?.map((stage, at) => `SELECT * FROM ${from(stage, `touched${at}`)}`).join(' UNION ALL ');
    const keys = `(SELECT DISTINCT * FROM (${listed ?? `SELECT ${parentKey.join(', ')} FROM ${relationSql(parent)}`}) AS u)`;
    return `UPDATE ${relationSql(parent)} AS t SET ${own.map((name, at) => `${name} = f.v${at}`).join(', ')}
      FROM (SELECT p.${keyNames.join(', p.')}, ${arrays.join(', ')} FROM ${keys} AS p (${keyNames.join(', ')})
        LEFT JOIN ${relationSql(child)} AS c ON ${fold.on.map((pair, at) => `c.${quoteIdentifier(pair.child)} = p.k${at}`).join(' AND ')}
        GROUP BY p.${keyNames.join(', p.')}) AS f
      WHERE ${parentKey.map((name, at) => `t.${name} = f.k${at}`).join(' AND ')}
        AND (${own.map((name, at) => `t.${name}::text IS DISTINCT FROM f.v${at}::text`).join(' OR ')})`;
  }, context);
}
