import type { Environment } from '../../catalog/environment.js';
import type { Stage } from '../../didgets/change-set.js';
import type { Row } from '../../types/value.js';
import { fn, procedure } from './define.js';
import type { Routine } from './routine.js';

/** What a routine may ask while it writes its SQL. */
export interface SqlSite {
  readonly env: Environment;
  /** The rows of a query, for a function whose columns depend on data. */
  rows(sql: string): readonly Row[];
}

type Write<Site, Sql> = (site: Site, ...args: never[]) => Sql;

/** A routine written in Postgres SQL, which is bound with the caller's names and privileges. */
export interface SqlRoutine extends Routine {
  /** For a function in FROM: the query that takes its place. Its arguments must be constants. */
  readonly query?: Write<SqlSite, string>;
  /** For a function in FROM: staged rows that take its place, with a name for each column that it shows. */
  readonly staged?: (env: Environment) => { readonly stage: Stage; readonly names: readonly string[] };
  /** For a procedure: the statements that it runs. */
  readonly statements?: Write<Pick<SqlSite, 'env'>, readonly string[]>;
}

/** The signature has no result, since the query decides the columns. */
export function queryFunction(signature: string, query: Write<SqlSite, string>): SqlRoutine {
  return { ...fn(`${signature} -> setof record`, { volatility: 'stable', strict: false }), query };
}

export function sqlProcedure(signature: string, statements: NonNullable<SqlRoutine['statements']>): SqlRoutine {
  return { ...procedure(signature, {}), statements };
}
