import type { Node } from '@pgsql/types';
import type { WireFormat } from '../engine/rows.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import type { Cursor } from './cursor.js';
import type { StatementRun } from './statement-run.js';
import type { ResultColumn, StatementResult } from '../executor/statement.js';

export interface PreparedStatement {
  /** Absent for an empty statement. */
  readonly node?: Node;
  readonly text: string;
  /** The text that the node's locations point into. */
  readonly source: string;
  readonly parameterTypes: readonly PgType[];
  /** Set once it has been described. A later change of its result's types is an error. */
  readonly described?: { readonly columns?: readonly ResultColumn[] };
  readonly preparedAt?: bigint;
  readonly fromSql?: boolean;
}

/** A statement with its parameters and, once started, its place in the result. Cursors are portals too. */
export interface Portal {
  readonly statement: PreparedStatement;
  readonly parameters: readonly Value[];
  /** None means text, and one stands for all columns. */
  readonly formats: readonly WireFormat[];
  started?: {
    readonly run: StatementRun;
    readonly tag: StatementResult['tag'];
    readonly columns?: readonly ResultColumn[];
    readonly binary?: boolean;
    readonly cursor?: Cursor;
  };
  /** WITH HOLD: `wanted` until its transaction commits. */
  hold?: 'wanted' | 'held';
}

export function closePortal({ started }: Portal): void {
  started?.cursor?.close();
  started?.run.end();
}

/** The named portals of a session, and the unnamed one. */
export class Portals {
  /** Counts the portals ever opened, so that a savepoint can tell which came after it. */
  opened = 0;
  private readonly byName = new Map<string, { readonly portal: Portal; readonly number: number }>();

  find(name: string): Portal | undefined {
    return this.byName.get(name)?.portal;
  }

  require(name: string, noun: 'portal' | 'cursor'): Portal {
    const portal = this.find(name);
    if (!portal) throw new PgError('invalid_cursor_name', `${noun} "${name}" does not exist`);
    return portal;
  }

  entries(): [string, Portal][] {
    return [...this.byName].map(([name, { portal }]) => [name, portal]);
  }

  add(name: string, portal: Portal): void {
    if (name === '') this.close(name);
    else if (this.byName.has(name)) throw new PgError('duplicate_cursor', `cursor "${name}" already exists`);
    this.byName.set(name, { portal, number: this.opened++ });
  }

  close(name: string): void {
    const portal = this.find(name);
    this.byName.delete(name);
    if (portal) closePortal(portal);
  }

  /** Closes all that belong to the transaction and were opened since `opened` had this value. */
  closeSince(opened: number): void {
    for (const [name, { portal, number }] of this.byName)
      if (number >= opened && portal.hold !== 'held') this.close(name);
  }

  async beforeCommit(): Promise<void> {
    for (const [name, { portal }] of this.byName) if (!portal.hold) this.close(name);
    for (const { portal } of this.byName.values()) await portal.started?.cursor?.hold();
  }

  afterCommit(): void {
    for (const { portal } of this.byName.values()) {
      portal.hold = 'held';
      portal.started?.run.end();
    }
  }
}
