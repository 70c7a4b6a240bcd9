import type { DidgetsRelation } from '../catalog/didgets-schema/didgets-relation.js';
import type { CommandHooks } from '../executor/command-hooks.js';
import type { StatementContext, StatementHandlers } from '../executor/statement.js';
import type { Extension } from '../functions/extensions/index.js';
import type { Routine } from '../functions/registry/routine.js';
import { Sessions } from './sessions.js';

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
  /** What CREATE EXTENSION can install, by name. */
  readonly extensions?: Readonly<Record<string, Extension>>;
  readonly handlers?: StatementHandlers;
  readonly hooks?: CommandHooks;
  /** Runs in each transaction that has written, after the actions of its statements and just before it commits. */
  readonly beforeCommit?: (context: StatementContext) => Promise<void>;
  /** Starts its background work. A short command starts none. */
  readonly start?: (sessions: Sessions) => Service;
}
