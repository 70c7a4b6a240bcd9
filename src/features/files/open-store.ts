import { FileStoreWriter } from '../../didgets/file-store/file-store-writer.js';
import { FileStore } from '../../didgets/file-store/file-store.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { constraintCompiler, statementEmitter } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';

export const fileStoreReader = ({ env }: StatementContext): FileStore => new FileStore(env, env.user.id);

/** The statement has the write lock. */
export function fileStoreWriter(context: StatementContext): Promise<FileStoreWriter> {
  const { transaction, transactionStart, user } = context.env;
  const emitter = statementEmitter(context);
  return FileStoreWriter.open(
    {
      transaction,
      rules: constraintCompiler(context),
      cast: (operand, to) => emitter.cast(operand, to, true),
      now: transactionStart,
    },
    user.id,
  );
}

/** Triggers, workflows and markers are for roles that may add something to the pod: files, or tables. */
export function requireCreator(context: StatementContext, what: string): void {
  const { catalog, database, user } = context.env;
  const places = [database, ...catalog.children(database.id).filter(({ subtype }) => subtype === 'schema')];
  if (fileStoreReader(context).may('INSERT') || places.some((place) => hasPrivilege(catalog, user.id, place, 'CREATE')))
    return;
  throw new PgError('insufficient_privilege', `permission denied to create ${what}`, {
    hint: 'The role needs CREATE on a schema, or INSERT on didgets.files.',
  });
}

export function required<Given>(value: Given | null, argument: string): Given {
  if (value !== null) return value;
  throw new PgError('null_value_not_allowed', `argument "${argument}" cannot be null`);
}

/** The result of calls that each say whether they changed something. `changed` gives the numbers of those that did. */
export function outcomes(calls: EngineSql, changed: EngineSql): EngineSql {
  return esql`SELECT n, n IN (${changed}) FROM ${calls}`;
}

/** For a strict routine: the calls that have no NULL argument. */
export function complete({ sql, types }: { sql: EngineSql; types: object }): EngineSql {
  return esql`(SELECT * FROM ${sql} WHERE ${Object.keys(types)
    .map((name) => `"${name}" IS NOT NULL`)
    .join(' AND ')})`;
}

/** The traits of a routine that changes the store. */
export const WRITES = { writes: true, strict: true } as const;
export const WRITES_WITH_NULLS = { writes: true, strict: false } as const;
