import type { Node } from '@pgsql/types';
import { describeFromSample } from '../executor/long-statements.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { PreparedStatement } from './portals.js';
import type { SessionState } from './session-state.js';
import type { StatementRun } from './statement-run.js';
import type { ResultColumn } from '../executor/statement.js';

/** Settles a statement's parameter and result types. */
export async function describeStatement(
  parsed: { readonly node: Node; readonly text: string; readonly source: string },
  declared: readonly (PgType | undefined)[],
  run: StatementRun,
): Promise<PreparedStatement> {
  const { parameterTypes, columns } = await describeFromSample(parsed.node, run.env, (node) =>
    run.describe(node, declared),
  );
  return { ...parsed, parameterTypes, described: { columns }, preparedAt: run.env.statementStart };
}

export function requirePrepared({ prepared }: SessionState, name: string): PreparedStatement {
  const statement = prepared.get(name);
  if (statement) return statement;
  throw new PgError(
    'invalid_sql_statement_name',
    name ? `prepared statement "${name}" does not exist` : 'unnamed prepared statement does not exist',
  );
}

/** A client reads rows by the description it was given. Drivers know this error by its routine, and prepare again. */
export function checkResultTypes({ described, node }: PreparedStatement, columns: readonly ResultColumn[] = []): void {
  if (!described || (node && 'FetchStmt' in node)) return;
  const promised = described.columns ?? [];
  const same = ({ name, type }: ResultColumn, i: number): boolean =>
    name === promised[i].name && type.oid === promised[i].type.oid && type.typmod === promised[i].type.typmod;
  if (promised.length === columns.length && columns.every(same)) return;
  throw new PgError('feature_not_supported', 'cached plan must not change result type', {
    routine: 'RevalidateCachedQuery',
  });
}

const UNKNOWN_OID = 705;

/** Undefined when the client leaves the type to be inferred. */
export function declaredType({ env }: StatementRun, oid: number): PgType | undefined {
  if (oid === 0 || oid === UNKNOWN_OID) return undefined;
  const type = env.catalog.type({ oid, typmod: -1 });
  if (!type) throw new PgError('undefined_object', `type with OID ${oid} does not exist`);
  return type;
}
