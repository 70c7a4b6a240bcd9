import { FileStore } from '../../didgets/file-store/file-store.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { physicalType } from '../../engine/physical-type.js';
import { fn } from '../../functions/registry/define.js';
import { computed } from '../../functions/registry/implementation.js';
import type { Lower, Lowering, Routine } from '../../functions/registry/routine.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf } from '../../types/pg-type.js';

/** Gives an engine query with the function's columns. */
type Rows = (store: FileStore, args: readonly Operand[], lowering: Lowering) => EngineSql;

/** A function that gives a set by reading the store. In FROM it is a part of the query that calls it. */
export function storeFunction(signature: string, rows: Rows): Routine {
  const routine = fn(signature, { volatility: 'stable', strict: false });
  const scan = (args: readonly Operand[], lowering: Lowering): EngineSql =>
    esql`(${rows(new FileStore(lowering.env, lowering.env.user.id), args, lowering)})`;
  const names = routine.columns!.map((_, at) => `f${at + 1}`);
  const item = names.length > 1 ? `{${names.map((name) => `${name}: ${name}`).join(', ')}}` : names[0];
  const list = `CAST(list(${item}) AS ${physicalType(arrayOf(routine.returns))})`;
  const lower: Lower = (args, lowering) =>
    esql`(SELECT ${list} FROM ${scan(args, lowering)} found(${names.join(', ')}))`.marked('subquery');
  return { ...routine, implementation: computed({ scan, lower }) };
}

/** An argument that decides which tables are read, and so has to be known before the query runs. */
export function known(operand: Operand, what: string): string {
  if (typeof operand.constant === 'string') return operand.constant;
  if (operand.constant === null) throw new PgError('null_value_not_allowed', `the ${what} cannot be null`);
  throw new PgError('feature_not_supported', `the ${what} must be a constant or a parameter`, {
    hint: 'To choose it by a column, join to didgets.tag_values or didgets.set_members.',
  });
}
