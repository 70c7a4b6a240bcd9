import type { TypedValue } from '../../planner/plpgsql/host.js';
import type { Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import type { Options } from '../../didgets/records.js';
import { kindOf } from '../../planner/parse/syntax.js';
import type { Host, OpenStatement } from '../../planner/plpgsql/host.js';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { stackDepthExceeded } from '../../types/limits.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { StatementContext } from '../statement.js';

const MAX_DEPTH = 1000;

/** By the client's statement: how many routines are running inside one another. */
const depths = new WeakMap<object, number>();

const ONLY_READS = /^(Select|Fetch|DeclareCursor|ClosePortal|VariableShow|Explain|Call)Stmt$/;

/** Runs the statements of one call of a routine, as a part of the statement that made the call. */
class RoutineHost implements Host {
  env: Environment;

  constructor(
    private readonly record: RoutineDidget,
    private readonly context: StatementContext,
  ) {
    this.env = context.env;
  }

  async open(node: Node, parameters: readonly TypedValue[]): Promise<OpenStatement> {
    this.checkAllowed(node);
    const nested = this.context.nested();
    const [types, values] = [parameters.map(({ type }) => type), parameters.map(({ value }) => value)];
    try {
      const { tag, rows } = await nested.withParameters(types, values).run(node);
      let count = 0;
      return {
        columns: rows?.columns,
        async next() {
          const batch = await rows?.stream.next();
          count += batch?.rowCount ?? 0;
          return batch?.rows();
        },
        tag: () => (typeof tag === 'string' ? tag : tag(count)),
        close: () => {
          rows?.stream.close();
          nested.end();
          this.followSettings();
        },
      };
    } catch (error) {
      nested.end();
      throw error;
    }
  }

  subtransaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.context.subtransaction(work);
  }

  private checkAllowed(node: Node): void {
    const kind = kindOf(node);
    if (kind === 'TransactionStmt') throw unsupported('transaction control inside a routine');
    if (kind === 'CopyStmt') throw unsupported('COPY inside a routine');
    if (this.record.volatility === 'volatile' || ONLY_READS.test(kind)) return;
    const command = kind.replace(/^Variable|Stmt$/g, '').toUpperCase();
    throw new PgError('feature_not_supported', `${command} is not allowed in a non-volatile function`);
  }

  /** The environment stays the same object while it can, since compiled expressions are kept with it. */
  private followSettings(): void {
    const nested = this.context.nested();
    const printing = ({ searchPath, format: { objectNames, now, ...format } }: Environment): string =>
      JSON.stringify([searchPath, format]);
    if (printing(nested.env) !== printing(this.env)) this.env = nested.env;
    nested.end();
  }
}

function settingsOf({ settings, atomic }: RoutineDidget): Options | undefined {
  return atomic ? { ...settings, search_path: atomic.searchPath.map(quoteIdentifier).join(', ') } : settings;
}

/** Gives `work` a host that has the routine's privileges and settings. */
export async function hosting<Result>(
  record: RoutineDidget,
  context: StatementContext,
  work: (host: Host) => Promise<Result>,
): Promise<Result> {
  const { statement, settings, signal } = context.env;
  const depth = depths.get(statement) ?? 0;
  if (depth >= MAX_DEPTH) throw stackDepthExceeded();
  // Each level starts on a fresh stack, and one that recurses without a loop still lets others run.
  await yieldIfDue(signal);
  const ownSettings = settingsOf(record);
  const saved = Object.keys(ownSettings ?? {}).map((name) => [name, settings.get(name) ?? null] as const);
  depths.set(statement, depth + 1);
  let own: ReturnType<StatementContext['nested']> | undefined;
  try {
    for (const [name, value] of Object.entries(ownSettings ?? {})) settings.set(name, value, true);
    if (record.securityDefiner || ownSettings) own = context.nested(record.securityDefiner ? record.owner : undefined);
    return await work(new RoutineHost(record, own ?? context));
  } finally {
    own?.end();
    depths.set(statement, depth);
    for (const [name, value] of saved) settings.set(name, value, true);
  }
}
