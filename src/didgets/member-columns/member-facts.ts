/** What a scan of a member column tells. It is remembered until the table changes. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Table } from '../catalog.js';
import { physicalTable } from '../physical-names.js';
import type { MemberColumn, PrecisionStatistics } from '../records.js';
import type { Transaction } from '../transaction.js';
import { measureDigits } from '../write/precision-statistics.js';
import { memberName, memberTextSql } from './member-column.js';

const known = new WeakMap<MemberColumn, { readonly version: string; readonly facts: Map<string, unknown> }>();

export class MemberFacts {
  private readonly from: EngineSql;

  constructor(
    table: Table,
    private readonly member: MemberColumn,
    private readonly transaction: Transaction,
  ) {
    this.from = physicalTable(table.record);
  }

  /** Whether some cell says nothing. */
  hasUnknown(): Promise<boolean> {
    return this.remembered('unknown', () => this.hasRow(esql`${memberName(this.member)} IS NULL`));
  }

  /** Whether some row lacks the member's text, for any reason. */
  hasGaps(): Promise<boolean> {
    return this.remembered('gaps', () => this.hasRow(esql`${memberTextSql(this.member)} IS NULL`));
  }

  /** For a member that is a number. */
  digits(): Promise<PrecisionStatistics> {
    const { member, from, transaction } = this;
    const cell = (): string => memberTextSql(member).text;
    return this.remembered(
      'digits',
      async () => (await measureDigits([{ type: T.numeric }], cell, from, transaction))[0],
    );
  }

  private async hasRow(test: EngineSql): Promise<boolean> {
    return (await this.transaction.rows(esql`SELECT 1 FROM ${this.from} WHERE ${test} LIMIT 1`, [])).length > 0;
  }

  private async remembered<Fact>(name: string, find: () => Promise<Fact>): Promise<Fact> {
    const version = await this.transaction.versionOf(this.from);
    if (version === undefined) return find();
    if (known.get(this.member)?.version !== version) known.set(this.member, { version, facts: new Map() });
    const { facts } = known.get(this.member)!;
    if (!facts.has(name)) facts.set(name, await find());
    return facts.get(name) as Fact;
  }
}
