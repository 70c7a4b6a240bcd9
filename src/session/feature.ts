import type { RowSources } from '../catalog/row-source.js';
import type { CertificateLogin } from './login.js';
import type { ReplicationLink } from './replication-link.js';
import type { DidgetsRelation } from '../catalog/didgets-schema/didgets-relation.js';
import type { CommandHooks } from '../executor/command-hooks.js';
import type { StatementContext, StatementHandlers } from '../executor/statement.js';
import type { Extension } from '../functions/extensions/index.js';
import type { Routine } from '../functions/registry/routine.js';
import { Sessions } from './sessions.js';
import type { Transaction } from '../didgets/transaction.js';

/** Work that goes on while a pod is open, such as a schedule. */
export interface Service {
  stop(): void | Promise<void>;
}

/** All that one folder of `features` adds to the gateway. `server/features.ts` registers it. */
export interface Feature {
  /** Its heading in the reference of functions. */
  readonly title: string;
  readonly routines?: readonly Routine[];
  /** Relations of the `didgets` schema. */
  readonly relations?: readonly DidgetsRelation[];
  /** The rows of relations of `pg_catalog` that are otherwise empty. */
  readonly catalogRows?: RowSources;
  /** What CREATE EXTENSION can install, by name. */
  readonly extensions?: Readonly<Record<string, Extension>>;
  readonly handlers?: StatementHandlers;
  readonly hooks?: CommandHooks;
  /** Runs in each transaction that has written, after the actions of its statements and just before it commits. */
  readonly beforeCommit?: (context: StatementContext) => Promise<void>;
  /** For work on another server that follows a transaction. Neither may reject. */
  readonly onRollbackTo?: (transaction: Transaction, savepoint: object) => Promise<void> | undefined;
  readonly afterCommit?: (transaction: Transaction) => Promise<void> | undefined;
  /** Starts its background work. A short command starts none, and a standby only once it is promoted. */
  readonly start?: (sessions: Sessions) => Service;
  /** Set when that work goes on in a standby too. */
  readonly startsOnStandby?: boolean;
  /** Runs a command of a replication connection. Undefined when the text is none of its own. */
  readonly replicationCommand?: (text: string, link: ReplicationLink) => Promise<string> | undefined;
  /** Lets clients log in by certificate. Undefined while the pod takes none. */
  readonly certificateLogin?: (sessions: Sessions) => CertificateLogin | undefined;
}
