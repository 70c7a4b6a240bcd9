import type { Environment } from '../catalog/environment.js';
import { Channels } from '../commands/notify/channels.js';
import { notify } from '../commands/notify/notify.js';
import type { Catalog } from '../didgets/catalog.js';
import type { RoleDidget, SetDidget } from '../didgets/records.js';
import type { Transaction } from '../didgets/transaction.js';
import { objectNames } from '../functions/system/object-names.js';
import { plannerServices } from '../planner/index.js';
import type { FormatContext, ObjectNames } from '../types/format-context.js';
import type { Notice } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { SessionState } from './session-state.js';

/** What a statement knows of its session. One is made for each statement, so it does no work until it is asked. */
export class StatementEnvironment implements Environment, ObjectNames {
  readonly transaction: Transaction;
  readonly database: SetDidget;
  readonly user: RoleDidget;
  readonly sessionUser: RoleDidget;
  readonly searchPath: readonly string[];
  readonly settings: Environment['settings'];
  readonly format: FormatContext;
  readonly pid: number;
  readonly transactionStart: bigint;
  readonly readOnly: boolean;
  readonly signal: AbortSignal;
  readonly server: Environment['server'];
  readonly planner = plannerServices;
  readonly lastSequenceValues: Map<number, bigint>;
  readonly statement: object;
  readonly channels: Environment['channels'];
  private names: ObjectNames | undefined;

  /** With `acting`, it is for a part of another statement that runs as another role. */
  constructor(
    private readonly session: SessionState,
    readonly statementStart: bigint,
    acting?: Pick<Environment, 'user' | 'searchPath' | 'statement'>,
  ) {
    const { settings, block } = session;
    const { format, searchPath } = settings.derived;
    const { timeZone, dateStyle, dateOrder, intervalStyle, extraFloatDigits, byteaOutput } = format;
    const now = block.startTime!;
    const user = acting?.user ?? session.user;
    this.transaction = block.transaction!;
    this.database = session.database;
    this.user = user;
    this.sessionUser = session.sessionUser;
    this.searchPath = (acting?.searchPath ?? searchPath).map((name) => (name === '$user' ? user.name : name));
    this.settings = settings;
    this.format = {
      timeZone,
      dateStyle,
      dateOrder,
      intervalStyle,
      extraFloatDigits,
      byteaOutput,
      now,
      objectNames: this,
    };
    this.pid = session.pid;
    this.transactionStart = now;
    this.readOnly = settings.raw('transaction_read_only') === 'on' || session.sessions.pod.durableLog.isStandby;
    this.signal = session.signal;
    this.server = session.sessions;
    this.lastSequenceValues = session.lastSequenceValues;
    this.statement = acting?.statement ?? this;
    this.channels = {
      notify: (channel, payload) =>
        notify(
          { session, env: this, beforeCommit: (beforeCommit) => block.addHook({ beforeCommit }) },
          channel,
          payload,
        ),
      listening: () => [...Channels.of(session).channelsOf(session)],
    };
  }

  get catalog(): Catalog {
    return this.transaction.catalog;
  }

  readonly notice = (notice: Notice): void => this.session.notice(notice);

  oidOf(type: PgType, name: string): number {
    return (this.names ??= objectNames(this)).oidOf(type, name);
  }

  nameOf(type: PgType, oid: number): string {
    return (this.names ??= objectNames(this)).nameOf(type, oid);
  }
}
