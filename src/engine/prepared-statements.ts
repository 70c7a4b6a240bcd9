import duckdb, { type Connection, type PreparedStatement, type Result } from '@duckdb/node-bindings';
import type { EngineSql } from './engine-sql.js';

const MOST_KEPT = 32;

/**
 * The plans that one connection keeps. Planning is over half of what a small INSERT costs. A scan gains nothing: the
 * engine plans it anew for each value of a parameter that filters it.
 */
export class PreparedStatements {
  /** By text, least recently used first. A text is prepared when it comes for the second time. */
  private readonly kept = new Map<string, PreparedStatement | undefined>();

  async run(handle: Connection, sql: EngineSql): Promise<Result> {
    const strings: string[] = [];
    const text = sql.parameterised(strings);
    const known = this.kept.get(text);
    const hasComeBefore = this.kept.delete(text);
    const prepared = known ?? (hasComeBefore ? await duckdb.prepare(handle, text) : undefined);
    this.kept.set(text, prepared);
    if (this.kept.size > MOST_KEPT) this.forget(this.kept.keys().next().value!);
    if (!prepared) return duckdb.query(handle, sql.text);
    strings.forEach((value, at) => duckdb.bind_varchar(prepared, at + 1, value));
    return duckdb.execute_prepared(prepared);
  }

  /** A plan refers to the tables of the pod, so none may outlast the pod's attachment. */
  clear(): void {
    for (const text of this.kept.keys()) this.forget(text);
  }

  private forget(text: string): void {
    const prepared = this.kept.get(text);
    if (prepared) duckdb.destroy_prepare_sync(prepared);
    this.kept.delete(text);
  }
}
