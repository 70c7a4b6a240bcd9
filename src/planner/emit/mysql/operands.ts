import { holdsExactly } from '../../../connectors/cell-reader.js';
import type { SourceColumn } from '../../../connectors/connector.js';
import { quoteName, typeWord, valueSql } from '../../../connectors/mysql/mysql-types.js';
import { T } from '../../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import type { PgType, TypeKind } from '../../../types/pg-type.js';
import { formatText } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import type { Expression } from '../../tree/expression.js';

/** Values of one family compare alike in MySQL and in Postgres. */
type Family = 'bool' | 'exact' | 'float' | 'text' | 'date' | 'timestamp' | 'timestamptz';

const FAMILIES: Partial<Record<TypeKind, Family>> = {
  bool: 'bool',
  int2: 'exact',
  int4: 'exact',
  int8: 'exact',
  numeric: 'exact',
  float4: 'float',
  float8: 'float',
  text: 'text',
  varchar: 'text',
  date: 'date',
  timestamp: 'timestamp',
  timestamptz: 'timestamptz',
};

export interface MysqlOperand {
  readonly family: Family;
  /** Text is in utf8mb4 with a collation that tells all characters apart. */
  readonly sql: string;
  /** True of the dates that are in the calendar. The others are NULL to us. */
  readonly valid?: string;
  /** A form that is equal whenever `sql` is, under the source's own collation, which an index can serve. */
  readonly indexed?: string;
  readonly constant?: Value;
}

/** The source's columns, by the id of the slot that reads each. */
export type MysqlColumns = ReadonlyMap<number, SourceColumn>;

export function mysqlOperand(node: Expression, columns: MysqlColumns): MysqlOperand | undefined {
  const family = node.type.base ? undefined : FAMILIES[node.type.kind];
  if (!family) return undefined;
  if (node.kind === 'constant') return node.value === null ? undefined : literal(node.value, node.type, family);
  if (node.kind === 'cast') {
    const from = node.operand.type;
    const widens = holdsExactly({ name: '', declared: '', type: from }, node.type);
    return widens ? mysqlOperand(node.operand, columns) : undefined;
  }
  const column = node.kind === 'column' ? columns.get(node.slot.id) : undefined;
  return column && holdsExactly(column, node.type) && !column.substitute ? columnOperand(column, family) : undefined;
}

function columnOperand(column: SourceColumn, family: Family): MysqlOperand {
  const sql = valueSql(column);
  if (family === 'text') {
    const text = `CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin`;
    const indexed = typeWord(column) === 'enum' ? undefined : quoteName(column.name);
    return { family, sql: `REPLACE(${text}, _utf8mb4 x'00', _utf8mb4 x'efbfbd')`, indexed };
  }
  if (column.type.category !== 'D') return { family, sql };
  return { family, sql, valid: `YEAR(${sql}) > 0 AND DAY(${sql}) BETWEEN 1 AND DAY(LAST_DAY(${sql}))` };
}

/** Undefined for a value that MySQL has no exact literal for. */
function literal(constant: NonNullable<Value>, type: PgType, family: Family): MysqlOperand | undefined {
  const operand = (fits: boolean, sql: string): MysqlOperand | undefined =>
    fits ? { family, sql, constant } : undefined;
  switch (family) {
    case 'bool':
      return operand(true, constant ? '1' : '0');
    case 'exact':
      return operand(/^-?\d{1,35}(\.\d{1,30})?$/.test(String(constant)), String(constant));
    case 'float':
      return operand(Number.isFinite(constant), (constant as number).toExponential());
    case 'text': {
      const text = constant as string;
      // Printable ASCII without quotes or backslashes means the same in every mode and character set.
      const indexed = /^[ -&(-[\]-~]*$/.test(text) ? `'${text}'` : undefined;
      return { family, constant, indexed, sql: `_utf8mb4 ${indexed ?? `x'${Buffer.from(text).toString('hex')}'`}` };
    }
    default: {
      const text = formatText(family === 'date' ? T.date : T.timestamp, constant, DEFAULT_FORMAT);
      // MySQL mishandles a TIMESTAMP compared with a time that a TIMESTAMP cannot hold.
      const inRange = type.kind !== 'timestamptz' || (text > '1970-01-02' && text < '2038');
      return operand(
        inRange && /^\d{4}-[\d :.-]+$/.test(text),
        `${family === 'date' ? 'DATE' : 'TIMESTAMP'} '${text}'`,
      );
    }
  }
}
