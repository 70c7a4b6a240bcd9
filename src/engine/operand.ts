import { type Kernel, type RowKernel } from './kernel.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { EngineSql } from './engine-sql.js';

/** An engine expression whose engine type is exactly `physicalType(type)`. */
export interface Operand {
  /** Safe to use as an operand of anything: a name, a call, or in parentheses. */
  readonly sql: EngineSql;
  readonly type: PgType;
  /** The value, when it is known before the query runs. NULL is `null`; not known is `undefined`. */
  readonly constant?: Value;
}

/** JavaScript functions that one statement's SQL may call. They run on the main thread, in time slices. */
export interface ScalarUdfs {
  /**
   * SQL that calls `evaluate` for each row. With `strict`, a NULL argument gives NULL without a call.
   * A PgError that it throws reaches the client whole.
   */
  call(
    evaluate: (args: Value[]) => Value,
    args: readonly Operand[],
    returns: PgType,
    options: { strict: boolean; volatile: boolean; kernel?: Kernel | RowKernel },
  ): EngineSql;
  /** Forgets the functions. Call it when the statement's last stream has closed. */
  release(): void;
}
