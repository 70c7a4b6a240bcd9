/** Compares a copy with one snapshot of its source. Only the ranges whose checksums differ are fetched. */
import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import { relationSql } from '../../../../commands/foreign/own-sql.js';
import type { SourceConnection } from '../../../../connectors/connector.js';
import { readColumn } from '../../../../connectors/remote-read.js';
import type { Stage } from '../../../../didgets/change-set.js';
import { stageRemote } from '../../../../executor/foreign/stage-remote.js';
import { stageQuery } from '../../../../executor/index.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { quoteIdentifier } from '../../../../types/identifiers.js';
import { PgError } from '../../../../types/pg-error.js';
import { bindOverStages, readOverStages } from '../../refresh/over-stages.js';
import { keyOf } from '../../refresh/pulled-table.js';
import { sourceColumnOf, valueType, type Copy } from '../copies.js';
import {
  MYSQL_SPELLING,
  postgresSpelling,
  rangeOf,
  RANGES,
  rowText,
  type Compared,
  type Spelling,
} from './checksums.js';

export class Comparison {
  /** Of the source, and the ranges that they and the copy's lie in, at the first look. */
  rows = 0n;
  ranges = 0;
  fetched = 0;
  private width?: bigint;
  /** The ranges that differed at the last look. */
  private suspects?: string[];

  constructor(
    private readonly copy: Copy,
    private readonly context: StatementContext,
  ) {}

  /** Stages each key whose rows differ, with a digest of each side's or NULL. Undefined when the checksums agree. */
  async differences(connection: SourceConnection): Promise<Stage | undefined> {
    const { copy, context } = this;
    const { columns, key } = await this.columns(connection);
    const theirs = connection.kind === 'mysql' ? MYSQL_SPELLING : postgresSpelling('remote', 'postgres');
    const ours = postgresSpelling('local', connection.kind);
    const [remote, local] = [`${connection.relationSql(copy.source)} AS t`, `${relationSql(copy.table)} AS t`];
    const askHere = async (sql: string): Promise<string[][]> =>
      (await readOverStages(() => sql, context)).map((row) => row.map((cell) => String((cell as string | null) ?? '')));

    if (!this.suspects && ['int2', 'int4', 'int8'].includes(key[0].type.kind) && key[0].source.notNull) {
      const [own] = await askHere(`SELECT min(${key[0].local}), max(${key[0].local}) FROM ${local}`);
      const [other] = await connection.ask(
        `SELECT min(${key[0].remote}) + 0, max(${key[0].remote}) + 0 FROM ${remote}`,
      );
      this.width = widthOf([...own, ...other]);
    }
    const within = (spelling: Spelling): string =>
      this.suspects ? `WHERE ${rangeOf(key, this.width, spelling)} IN (${this.suspects.join(', ')})` : '';
    const checksums = (spelling: Spelling, from: string): string =>
      `SELECT ${rangeOf(key, this.width, spelling)}, count(*), sum(${spelling.number(rowText(columns, spelling))})
      FROM ${from} ${within(spelling)} GROUP BY 1`;
    const sides = [await connection.ask(checksums(theirs, remote)), await askHere(checksums(ours, local))];
    const [there, here] = sides.map((rows) => new Map(rows.map(([range, ...sums]) => [range, sums.join()])));
    const ranges = [...new Set([...there.keys(), ...here.keys()])];
    const suspects = ranges.filter((range) => there.get(range) !== here.get(range));
    if (!this.suspects) {
      this.rows = sides[0].reduce((sum, [, count]) => sum + BigInt(count), 0n);
      [this.ranges, this.fetched] = [ranges.length, suspects.length];
    }
    this.suspects = suspects.map((range) => String(BigInt(range)));
    if (suspects.length === 0) return undefined;

    const readers = columns.map(({ source, type }) => readColumn(source.name, source, type));
    const items = readers.map(({ source, type }) => connection.columnSql(source, type));
    const sql = `SELECT ${items.join(', ')} FROM ${remote} ${within(theirs)}`;
    const fetched = await stageRemote(
      { connection, sql, name: copy.table.name, columns: readers },
      context.env,
      () => {},
    );
    const exact = postgresSpelling('local', 'postgres');
    const digests = (from: string): string =>
      `(SELECT ${rowText(key, exact)} AS key, count(*) || min(md5(${rowText(columns, exact)})) AS digest FROM ${from} GROUP BY 1)`;
    const renamed = columns.map((column, at) => `c${at + 1} AS ${column.local}`).join(', ');
    const bound = bindOverStages(
      (
        from,
      ) => `SELECT key, there.digest, here.digest FROM ${digests(`(SELECT ${renamed} FROM ${from(fetched, 'fetched')}) AS t`)} AS there
        FULL JOIN ${digests(`${local} ${within(ours)}`)} AS here USING (key) WHERE there.digest IS DISTINCT FROM here.digest`,
      context,
    );
    return stageQuery(bound.result!, context);
  }

  /** A table without a key is compared by whole rows. */
  private async columns(connection: SourceConnection): Promise<{ columns: Compared[]; key: Compared[] }> {
    const { copy } = this;
    const described = await connection.describe(copy.source);
    const columns = copy.columns.map(({ sourceName, local }) => {
      const source = sourceColumnOf(copy, { columns: described }, sourceName);
      if (!source)
        throw new PgError('undefined_column', `column "${local.name}" of "${copy.table.name}" is gone from its source`);
      return {
        remote: connection.quoteName(source.name),
        local: quoteIdentifier(local.name),
        source,
        type: valueType(local),
      };
    });
    const names = keyOf(currentTable(copy.table.id, this.context.env))?.map(({ name }) => quoteIdentifier(name));
    return { columns, key: names?.map((name) => columns.find(({ local }) => local === name)!) ?? columns };
  }
}

function widthOf(bounds: readonly string[]): bigint | undefined {
  const given = bounds.filter((bound) => bound !== '');
  if (!given.every((bound) => /^-?\d+$/.test(bound))) return undefined;
  const sorted = given.map(BigInt).sort((one, other) => (one < other ? -1 : 1));
  return ((sorted.at(-1) ?? 0n) - (sorted.at(0) ?? 0n)) / BigInt(RANGES) + 1n;
}
