/** The expressions that MySQL computes as Postgres does: the same value, the same digits and the same overflows. */

import { holdsExactly } from '../../../connectors/cell-reader.js';
import type { PgType } from '../../../types/pg-type.js';
import type { AggregateCall, Call, Cast, Expression, Subquery } from '../../tree/expression.js';
import {
  comparable,
  familyOf,
  groupingKey,
  isText,
  literal,
  valueOf,
  type Digits,
  type MysqlOperand,
  type MysqlScope,
} from './operands.js';

const MOST_DIGITS = 65;
const MOST_SCALE = 30;
/** The digits that a sum can gain from the number of its rows. */
const ROW_DIGITS = 13;
const INTEGER: Digits = { whole: 19, scale: 0 };

/** Times this, a value overflows MySQL's 64 bits just when it overflows its own type. */
const OVERFLOW_FACTORS: Record<string, bigint | undefined> = { int2: 2n ** 48n, int4: 2n ** 32n, int8: 1n };

const FIELDS: Record<string, string | undefined> = {
  year: 'YEAR',
  quarter: 'QUARTER',
  month: 'MONTH',
  day: 'DAY',
  hour: 'HOUR',
  minute: 'MINUTE',
};

const TRUNCATIONS: Record<string, string | undefined> = {
  year: '%Y-01-01',
  month: '%Y-%m-01',
  day: '%Y-%m-%d',
  hour: '%Y-%m-%d %H:00:00',
  minute: '%Y-%m-%d %H:%i:00',
};

/** Any expression but a column, which the scope knows. */
export function mysqlOperand(node: Expression, scope: MysqlScope): MysqlOperand | undefined {
  if (node.kind === 'constant') return literal(node.value, node.type);
  if (familyOf(node.type) === 'opaque') return undefined;
  switch (node.kind) {
    case 'cast':
      return cast(node, scope);
    case 'aggregate':
      return aggregate(node, scope);
    case 'scalar':
      return scalarSubquery(node, scope);
    case 'coalesce':
      return oneOf(node.args, scope, (values) => `COALESCE(${values.join(', ')})`);
    case 'case': {
      const conditions = node.subject ? [undefined] : node.branches.map(({ condition }) => scope.condition(condition));
      if (conditions.includes(undefined)) return undefined;
      return oneOf([...node.branches.map(({ result }) => result), node.otherwise], scope, (values) => {
        const branches = conditions.map((condition, at) => `WHEN ${condition} THEN ${values[at]}`);
        return `CASE ${branches.join(' ')} ELSE ${values.at(-1)} END`;
      });
    }
    case 'call':
      return node.type.kind === 'bool' ? truthValue(node, scope) : call(node, scope);
    case 'and':
    case 'or':
    case 'not':
    case 'is':
    case 'quantified':
    case 'exists':
      return truthValue(node, scope);
    default:
      return undefined;
  }
}

function truthValue(node: Expression, scope: MysqlScope): MysqlOperand | undefined {
  const [holds, fails] = [scope.condition(node, true), scope.condition(node, false)];
  return holds && fails ? { family: 'bool', sql: `CASE WHEN ${holds} THEN 1 WHEN ${fails} THEN 0 END` } : undefined;
}

function cast({ operand: inner, type }: Cast, scope: MysqlScope): MysqlOperand | undefined {
  const operand = scope.operand(inner);
  if (!operand || operand.family === 'opaque') return undefined;
  if (holdsExactly({ name: '', declared: '', type: inner.type }, type)) return operand;
  const { family, sql, valid } = operand;
  if (family === 'timestamp' && type.kind === 'date') return { family: 'date', sql: `DATE(${sql})`, valid };
  if (family === 'date' && type.kind === 'timestamp')
    return { family: 'timestamp', sql: `CAST(${sql} AS DATETIME)`, valid };
  return undefined;
}

/** One of several values. MySQL would give numbers the largest of their scales, where Postgres keeps each one's own. */
function oneOf(
  nodes: readonly Expression[],
  scope: MysqlScope,
  write: (values: string[]) => string,
): MysqlOperand | undefined {
  const operands = nodes.map((node) => scope.operand(node));
  const family = familyOf(nodes[0].type);
  if (!operands.every((operand): operand is MysqlOperand => operand?.family === family)) return undefined;
  const sizes = operands.flatMap(({ digits }) => digits ?? []);
  if (sizes.some(({ scale }) => scale !== sizes[0].scale)) return undefined;
  const digits = { whole: Math.max(1, ...sizes.map(({ whole }) => whole)), scale: sizes.at(0)?.scale ?? 0 };
  const sql = write(operands.map(valueOf));
  const long = operands.some((operand) => operand.long || family === 'bytes');
  return { family, sql: family === 'text' ? `(CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin)` : sql, digits, long };
}

function call(node: Call, scope: MysqlScope): MysqlOperand | undefined {
  const { routine, args, type } = node;
  const operands = args.map((arg) => scope.operand(arg));
  if (routine.schema !== 'pg_catalog' || operands.includes(undefined)) return undefined;
  const [first, second] = operands as MysqlOperand[];
  if (operands.length === 1 && first.family === 'text' && /^(char_)?length$/.test(routine.name)) {
    return { family: 'exact', sql: `CHAR_LENGTH(${first.sql})`, digits: INTEGER };
  }
  if (operands.length !== 2) return undefined;
  if (
    routine.kind === 'operator' &&
    first.family === 'exact' &&
    second.family === 'exact' &&
    first.digits &&
    second.digits
  ) {
    return type.kind === 'numeric'
      ? decimalOperation(routine.name, first, second)
      : integerOperation(routine.name, first, second, type);
  }
  const unit = typeof first.constant === 'string' && Object.hasOwn(FIELDS, first.constant) ? first.constant : '';
  const { family, sql, valid } = second;
  const isField = family === 'timestamp' || (family === 'date' && !['hour', 'minute'].includes(unit));
  if (routine.name === 'extract' && FIELDS[unit] && isField) {
    return { family: 'exact', sql: `${FIELDS[unit]}(${valueOf(second)})`, digits: INTEGER };
  }
  if (routine.name === 'date_trunc' && TRUNCATIONS[unit] && family === 'timestamp') {
    return { family, sql: `CAST(DATE_FORMAT(${sql}, '${TRUNCATIONS[unit]}') AS DATETIME)`, valid };
  }
  return undefined;
}

function exact(sql: string, digits: Digits): MysqlOperand | undefined {
  return digits.scale <= MOST_SCALE && digits.whole + digits.scale <= MOST_DIGITS
    ? { family: 'exact', sql, digits }
    : undefined;
}

function decimalOperation(operator: string, left: MysqlOperand, right: MysqlOperand): MysqlOperand | undefined {
  const [one, other] = [left.digits!, right.digits!];
  // With a DECIMAL on one side, MySQL neither overflows at 64 bits nor refuses a negative difference of unsigned numbers.
  const first =
    one.scale > 0 || other.scale > 0 ? left.sql : `CAST(${left.sql} AS DECIMAL(${Math.min(one.whole, MOST_DIGITS)},0))`;
  const sql = `(${first} ${operator} ${right.sql})`;
  if (operator === '*') return exact(sql, { whole: one.whole + other.whole, scale: one.scale + other.scale });
  if (operator !== '+' && operator !== '-') return undefined;
  return exact(sql, { whole: Math.max(one.whole, other.whole) + 1, scale: Math.max(one.scale, other.scale) });
}

function integerOperation(
  operator: string,
  left: MysqlOperand,
  right: MysqlOperand,
  type: PgType,
): MysqlOperand | undefined {
  const factor = OVERFLOW_FACTORS[type.kind];
  if (factor === undefined) return undefined;
  const [one, other] = [left, right].map(({ sql, constant }) =>
    constant === undefined ? `CAST(${sql} AS SIGNED)` : sql,
  );
  // MySQL gives NULL for a division by zero.
  const divides = Number(right.constant) > 0;
  if (divides && (operator === '/' || operator === '%'))
    return exact(`(${one} ${operator === '/' ? 'DIV' : 'MOD'} ${other})`, INTEGER);
  if (!['+', '-', '*'].includes(operator)) return undefined;
  const sql = `(${one} ${operator} ${other})`;
  return exact(factor === 1n ? sql : `(${sql} * ${factor} DIV ${factor})`, INTEGER);
}

function aggregate(
  { routine, args, distinct, filter, outer, type }: AggregateCall,
  scope: MysqlScope,
): MysqlOperand | undefined {
  const passes = filter ? scope.condition(filter) : '';
  if (routine.schema !== 'pg_catalog' || outer || passes === undefined || args.length > 1) return undefined;
  const over = (name: string, sql: string): string =>
    `${name}(${distinct ? 'DISTINCT ' : ''}${passes ? `IF(${passes}, ${sql}, NULL)` : sql})`;
  const count = (sql: string | undefined): MysqlOperand | undefined =>
    sql === undefined ? undefined : { family: 'exact', sql: over('COUNT', sql), digits: INTEGER, notNull: true };
  if (args.length === 0) return routine.name === 'count' ? count(passes ? '1' : '*') : undefined;
  const operand = scope.operand(args[0]);
  if (!operand || operand.family === 'opaque') return undefined;
  const { family, digits, long } = operand;
  switch (routine.name) {
    case 'count':
      return count(
        distinct ? groupingKey(operand) : isText(operand) && operand.origin ? operand.origin.name : valueOf(operand),
      );
    case 'sum':
      return family === 'exact' && digits
        ? exact(over('SUM', operand.sql), { ...digits, whole: digits.whole + ROW_DIGITS })
        : undefined;
    case 'bool_and':
    case 'every':
    case 'bool_or':
      return { family, sql: over(routine.name === 'bool_or' ? 'MAX' : 'MIN', operand.sql) };
    case 'min':
    case 'max': {
      const sql = over(routine.name.toUpperCase(), comparable(operand));
      if (family !== familyOf(type)) return undefined;
      return {
        family,
        digits,
        long,
        sql: isText(operand) ? `(CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin)` : sql,
      };
    }
    default:
      return undefined;
  }
}

/** Only one that cannot give several rows, since MySQL may not raise that error where Postgres would. */
function scalarSubquery({ query }: Subquery, scope: MysqlScope): MysqlOperand | undefined {
  const isSingle = query.kind === 'select' && query.grouping?.keys.length === 0;
  const takesOne = query.limit?.kind === 'constant' && query.limit.value === 1n;
  const subquery = isSingle || takesOne ? scope.subquery(query) : undefined;
  if (!subquery) return undefined;
  const [{ family, digits, long }] = subquery.results;
  return family === 'opaque' ? undefined : { family, digits, long, sql: `(${subquery.sql})` };
}
