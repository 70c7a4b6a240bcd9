import type { Activity } from '../catalog/environment.js';
import type { Catalog } from '../didgets/catalog.js';
import { isMember, isSuperuser } from '../didgets/privileges.js';
import type { RoleDidget, SetDidget } from '../didgets/records.js';
import type { PodClient } from '../didgets/transaction.js';
import type { Notification, SessionLink, StatementHandlers } from '../executor/statement.js';
import { currentTimestamp } from '../types/datetime/index.js';
import { PgError, type Notice } from '../types/pg-error.js';
import { withoutSecrets } from './log.js';
import type { Login } from './login.js';
import { Portals, type PreparedStatement } from './portals.js';
import type { Sessions } from './sessions.js';
import { MESSAGE_LEVELS } from './settings/definitions.js';
import { SessionSettings, type SettingsOwner } from './settings/session-settings.js';
import { StatementRun } from './statement-run.js';
import { handlersFor } from './statements/index.js';
import { TransactionBlock } from './transaction-block.js';

/** How much notification text may wait for one session's transaction to end. */
const MAX_WAITING_BYTES = 16 * 2 ** 20;

/** All that one session remembers between statements. */
export class SessionState implements SessionLink, SettingsOwner {
  readonly settings: SessionSettings;
  readonly block: TransactionBlock;
  readonly portals = new Portals();
  readonly prepared = new Map<string, PreparedStatement>();
  readonly lastSequenceValues = new Map<number, bigint>();
  readonly handlers: StatementHandlers;
  readonly client: PodClient;

  /** What the client asked last, and when. */
  request: { readonly text: string; readonly time: bigint } | undefined;
  busy = false;

  /** Making one costs more than a small statement does, so it serves until it is aborted. */
  private controller = new AbortController();
  private readonly startTime = currentTimestamp();
  private waiting: Notification[] = [];
  private waitingBytes = 0;
  private cleanUps: (() => void)[] = [];

  constructor(
    readonly sessions: Sessions,
    readonly pid: number,
    readonly login: Login,
    readonly loginRole: RoleDidget,
    private readonly databaseId: SetDidget['id'],
  ) {
    const application = login.settings?.application_name;
    this.client = sessions.pod.connect(`process ${pid}${application ? ` (${application})` : ''}`, pid);
    this.settings = new SessionSettings(this, {
      session_authorization: loginRole.name,
      max_connections: String(sessions.maxConnections),
      port: String(login.peer?.serverPort ?? 0),
      ssl: login.peer?.tlsOffered ? 'on' : 'off',
    });
    this.block = new TransactionBlock(this.client, sessions.features, this.settings, this.portals, (work) =>
      StatementRun.during(this, 'COMMIT', work),
    );
    this.handlers = handlersFor(this);
  }

  get catalog(): Catalog {
    return this.block.transaction?.catalog ?? this.sessions.pod.catalog;
  }

  get database(): SetDidget {
    const database = this.catalog.get(this.databaseId);
    if (database?.type !== 'set')
      throw new PgError('database_dropped', 'the database of this session has been dropped');
    return database;
  }

  get sessionUser(): RoleDidget {
    const name = this.settings.raw('session_authorization');
    if (name !== this.loginRole.name) return this.roleNamed(name);
    const role = this.catalog.get(this.loginRole.id);
    if (role?.type !== 'role') throw new PgError('undefined_object', `role "${name}" does not exist`);
    return role;
  }

  get user(): RoleDidget {
    const name = this.settings.raw('role');
    // A dropped role must not leave the session unable to run even RESET ROLE.
    return name === 'none'
      ? this.sessionUser
      : (this.catalog.find(0, name, 'role') ?? {
          id: -1,
          name,
          type: 'role',
          subtype: 'role',
          parent: 0,
          owner: 0,
          inherit: false,
          memberOf: [],
        });
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** The signal for a statement that is about to start. */
  renewSignal(): AbortSignal {
    if (this.signal.aborted) this.controller = new AbortController();
    return this.signal;
  }

  abort(reason: PgError): void {
    this.controller.abort(reason);
  }

  changedSetting(name: string): number {
    return this.settings.changedNumber(name);
  }

  isSuperuser(): boolean {
    const name = [this.settings.raw('role'), this.settings.raw('session_authorization')].find(
      (given) => given !== 'none',
    );
    return isSuperuser(
      this.catalog,
      name === this.loginRole.name ? this.loginRole.id : (this.catalog.find(0, name ?? '', 'role')?.id ?? -1),
    );
  }

  ofServer(key: string): string | undefined {
    const { isStandby, keepSize } = this.sessions.pod.durableLog;
    if (key === 'max_slot_wal_keep_size') return String(keepSize);
    return isStandby && (key === 'in_hot_standby' || key === 'transaction_read_only') ? 'on' : undefined;
  }

  allow(key: string, value: string): void {
    const { block, catalog } = this;
    if (key === 'role' && value !== 'none' && !isMember(catalog, this.sessionUser.id, this.roleNamed(value).id))
      throw new PgError('insufficient_privilege', `permission denied to set role "${value}"`);
    if (key === 'session_authorization' && value !== this.loginRole.name) {
      this.roleNamed(value);
      if (!isSuperuser(catalog, this.loginRole.id))
        throw new PgError('insufficient_privilege', `permission denied to set session authorization "${value}"`);
    }
    if (!(block.hasQueried || block.hasSavepoint) || value === this.settings.raw(key)) return;
    if (key === 'transaction_isolation')
      throw new PgError('active_sql_transaction', 'SET TRANSACTION ISOLATION LEVEL must be called before any query');
    if (key === 'transaction_read_only' && value === 'off')
      throw new PgError('active_sql_transaction', 'transaction read-write mode must be set before any query');
  }

  notice(notice: Notice): void {
    const level = MESSAGE_LEVELS.indexOf(notice.severity.toLowerCase());
    if (level < 0 || level >= MESSAGE_LEVELS.indexOf(this.settings.raw('client_min_messages')))
      this.login.onNotice?.(notice);
  }

  notify(notification: Notification): void {
    this.waiting.push(notification);
    this.waitingBytes += notification.payload.length + 64;
    if (!this.busy) this.sendNotifications();
    if (this.waitingBytes > MAX_WAITING_BYTES) this.sessions.terminate(this.pid, tooFarBehind());
  }

  /** They wait while a transaction is open. */
  sendNotifications(): void {
    if (this.waiting.length === 0 || this.block.startTime !== null) return;
    const due = this.waiting;
    this.waiting = [];
    this.waitingBytes = 0;
    for (const notification of due) this.login.onNotification?.(notification);
  }

  onReset(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  /** Lets go of all that is not in the pod. */
  reset(): void {
    for (const [name] of this.portals.entries()) if (name !== '') this.portals.close(name);
    this.prepared.clear();
    this.lastSequenceValues.clear();
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }

  activity(): Activity {
    const { block, login, request } = this;
    const idle = block.failed ? 'idle in transaction (aborted)' : block.explicit ? 'idle in transaction' : 'idle';
    return {
      pid: this.pid,
      database: this.databaseId,
      role: this.loginRole.id,
      applicationName: this.settings.raw('application_name'),
      clientAddress: login.peer?.address ?? null,
      clientPort: login.peer?.port ?? null,
      serverAddress: login.peer?.serverAddress,
      tls: login.peer?.tls ?? false,
      backendStart: this.startTime,
      transactionStart: block.startTime,
      queryStart: request?.time ?? null,
      state: this.busy ? 'active' : idle,
      query: withoutSecrets(request?.text ?? ''),
    };
  }

  private roleNamed(name: string): RoleDidget {
    const role = this.catalog.find(0, name, 'role');
    if (!role) throw new PgError('invalid_parameter_value', `role "${name}" does not exist`);
    return role;
  }
}

export function tooFarBehind(): PgError {
  return new PgError(
    'program_limit_exceeded',
    'terminating connection because too many notifications are waiting for it',
  );
}
