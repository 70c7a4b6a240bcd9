import { esql, type EngineSql } from '../engine/engine-sql.js';
import type { Operand } from '../engine/operand.js';
import { physicalType } from '../engine/physical-type.js';
import { fn } from '../functions/registry/define.js';
import { computed } from '../functions/registry/implementation.js';
import type { Lower, Lowering, Routine } from '../functions/registry/routine.js';
import { arrayOf } from '../types/pg-type.js';

/** Gives an engine query with the function's columns. */
type Rows = (args: readonly Operand[], lowering: Lowering) => EngineSql;

/** A set-returning function that reads the pod. In FROM it is a part of the query that calls it; elsewhere, a list. */
export function scanFunction(signature: string, rows: Rows): Routine {
  const routine = fn(signature, { volatility: 'stable', strict: false });
  const scan: Rows = (args, lowering) => esql`(${rows(args, lowering)})`;
  const names = routine.columns!.map((_, at) => `f${at + 1}`);
  const item = names.length > 1 ? `{${names.map((name) => `${name}: ${name}`).join(', ')}}` : names[0];
  const list = `CAST(list(${item}) AS ${physicalType(arrayOf(routine.returns))})`;
  const lower: Lower = (args, lowering) =>
    esql`(SELECT ${list} FROM ${scan(args, lowering)} found(${names.join(', ')}))`.marked('subquery');
  return { ...routine, implementation: computed({ scan, lower }) };
}
