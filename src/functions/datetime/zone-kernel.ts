/** AT TIME ZONE with a zone that differs from row to row. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { RowKernel } from '../../engine/kernel.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { ByteMap } from '../../types/byte-map.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import { zoneNamed } from '../../types/datetime/zone-names.js';
import { PgError } from '../../types/pg-error.js';
import type { Lowering } from '../registry/routine.js';
import { floorModuloSql, isRemote, unless } from './engine-sql.js';
import { shiftAt, type Direction } from './zone-shift.js';

const MOST_ZONES = 2000;
const LONGEST_NAME = 64;

/** A kernel finds each row's offset, and the engine adds it. */
export function shiftByNameSql(
  name: Operand,
  value: Operand,
  direction: Direction,
  lowering: Lowering,
): EngineSql | undefined {
  if (value.constant !== undefined) return undefined;
  const micros = esql`epoch_us(${value.sql})`;
  const seconds = { sql: esql`((${micros} - ${floorModuloSql(micros, 1_000_000n)}) // 1000000)`, type: T.int8 };
  const evaluate = (zone: string, at: bigint): number => shiftAt(zoneNamed(zone), Number(at), direction);
  const shift = lowering.udf(evaluate, [name, seconds], T.int4, { kernel: shiftKernel(direction) });
  return unless([isRemote(value)], lowering, esql`make_timestamp(${micros} + CAST(${shift.sql} AS BIGINT) * 1000000)`);
}

function shiftKernel(direction: Direction): RowKernel {
  const zones = new ByteMap<TimeZone>();
  const learn = (bytes: Buffer, start: number, end: number): TimeZone | undefined => {
    if (zones.size === MOST_ZONES || end - start > LONGEST_NAME) return undefined;
    try {
      return zones.add(bytes, start, end, zoneNamed(bytes.toString('utf8', start, end)));
    } catch (error) {
      if (error instanceof PgError) return undefined;
      throw error;
    }
  };
  return {
    over(columns) {
      const names = columns.strings(0);
      const secondsOf = columns.units(1);
      return (row, results) => {
        names.seek(row);
        const { bytes, start, length } = names;
        const zone = zones.get(bytes, start, start + length) ?? learn(bytes, start, start + length);
        if (zone) results.addScalar(shiftAt(zone, secondsOf(row), direction));
        return zone !== undefined;
      };
    },
  };
}
