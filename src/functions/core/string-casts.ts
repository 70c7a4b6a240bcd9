import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { trimPadding } from '../../types/compare.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { parseText } from '../../types/text-form.js';
import { trimmedSql, unpaddedSql } from '../lowering/trimming.js';
import { cast } from '../registry/define.js';
import type { CastRule, Computation } from '../registry/routine.js';
import { outOfRange } from './errors.js';

const STRINGS = ['text', 'varchar', 'bpchar'];
const NAME_BYTES = 63;

const UNPAD: Computation = { evaluate: trimPadding, lower: ([value]) => unpaddedSql(value.sql) };

function toName(from: string): Computation {
  const padded = from === 'bpchar';
  return {
    evaluate: (value: string) => parseText(T.name, padded ? trimPadding(value) : value, DEFAULT_FORMAT),
    lower: ([{ sql }], lowering) =>
      esql`(CASE WHEN strlen(${sql}) > ${NAME_BYTES} THEN ${lowering.fallback()} ELSE ${padded ? trimmedSql('rtrim', sql) : sql} END)`,
  };
}

/** A "char" above 127 is held as a backslash and three octal digits. */
function byteOf(char: string): number {
  return char.length === 4 ? parseInt(char.slice(1), 8) - 256 : char.charCodeAt(0) || 0;
}

function charOf(byte: number): string {
  if (byte < -128 || byte > 127) throw outOfRange('"char" out of range');
  return byte < 0 ? `\\${(byte + 256).toString(8)}` : byte ? String.fromCharCode(byte) : '';
}

export function stringCasts(): CastRule[] {
  return [
    ...['text -> varchar', 'varchar -> text', 'text -> bpchar', 'varchar -> bpchar'].map((pair) =>
      cast(pair, 'implicit'),
    ),
    cast('bpchar -> text', 'implicit', UNPAD),
    cast('bpchar -> varchar', 'implicit', UNPAD),
    cast('pg_node_tree -> text', 'implicit'),
    ...STRINGS.flatMap((type) => [
      cast(`${type} -> name`, 'implicit', toName(type)),
      cast(`name -> ${type}`, type === 'text' ? 'implicit' : 'assignment'),
      cast(`char -> ${type}`, type === 'text' ? 'implicit' : 'assignment'),
      cast(`${type} -> char`, 'assignment', { evaluate: (value: string) => parseText(T.char, value, DEFAULT_FORMAT) }),
      cast(`bool -> ${type}`, 'assignment', {
        evaluate: String,
        lower: ([value]) => esql`CAST(${value.sql} AS VARCHAR)`,
      }),
    ]),
    ...['text', 'varchar'].map((type) => ({
      ...cast(`${type} -> regclass`, 'implicit', {
        prepare:
          ({ env }) =>
          (name: string) =>
            parseText(T.regclass, name, env.format),
      }),
      volatility: 'stable' as const,
    })),
    cast('char -> int4', 'explicit', { evaluate: byteOf }),
    cast('int4 -> char', 'explicit', { evaluate: charOf }),
  ];
}
