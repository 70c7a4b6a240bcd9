import { constant } from '../../tree/build.js';
import type { Expression, Quantified } from '../../tree/expression.js';
import type { Value } from '../../../types/value.js';
import { mysqlOperand, type MysqlColumns, type MysqlOperand } from './operands.js';

const OPPOSITES: Record<string, string | undefined> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
  '~~': '!~~',
  '!~~': '~~',
};
const MAX_LIST = 1000;

/**
 * MySQL that is true exactly where the condition has the value `wanted`, or undefined when there is none.
 * Asking for true and false apart lets a date that we read as NULL be neither.
 */
export function mysqlCondition(node: Expression, columns: MysqlColumns, wanted = true): string | undefined {
  switch (node.kind) {
    case 'and':
    case 'or': {
      const parts = node.args.map((arg) => mysqlCondition(arg, columns, wanted));
      return joined(parts, (node.kind === 'and') === wanted ? 'AND' : 'OR');
    }
    case 'not':
      return mysqlCondition(node.operand, columns, !wanted);
    case 'is': {
      const holds =
        node.test === 'true' || node.test === 'false'
          ? mysqlCondition(node.operand, columns, node.test === 'true')
          : nullTest(mysqlOperand(node.operand, columns));
      return holds && (wanted === node.negated ? `(${holds} IS NOT TRUE)` : holds);
    }
    case 'call':
      if (node.routine.kind !== 'operator' || node.args.length !== 2) return undefined;
      return comparison(node.routine.name, node.args[0], node.args[1], columns, wanted);
    case 'quantified':
      return listTest(node, columns, wanted);
    default: {
      const operand = mysqlOperand(node, columns);
      return operand?.family === 'bool' ? `(${operand.sql} = ${Number(wanted)})` : undefined;
    }
  }
}

function joined(parts: readonly (string | undefined)[], word: 'AND' | 'OR'): string | undefined {
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return parts.length === 1 ? parts[0] : `(${parts.join(` ${word} `)})`;
}

function nullTest(operand: MysqlOperand | undefined): string | undefined {
  return operand && (operand.valid ? `((${operand.valid}) IS NOT TRUE)` : `(${operand.sql} IS NULL)`);
}

function listTest(
  { operator, operand, array, all }: Quantified,
  columns: MysqlColumns,
  wanted: boolean,
): string | undefined {
  const values = array.kind === 'constant' ? (array.value as Value[] | null) : null;
  const items = array.kind === 'array' ? array.args : values?.map((value) => constant(value, array.type.element!));
  if (!items || items.length > MAX_LIST) return undefined;
  const parts = items.map((item) => comparison(operator.name, operand, item, columns, wanted));
  return joined(parts, all === wanted ? 'AND' : 'OR');
}

function comparison(
  name: string,
  one: Expression,
  other: Expression,
  columns: MysqlColumns,
  wanted: boolean,
): string | undefined {
  const [left, right] = [mysqlOperand(one, columns), mysqlOperand(other, columns)];
  if (!OPPOSITES[name] || !left || left.family !== right?.family) return undefined;
  const operator = wanted ? name : OPPOSITES[name];
  if (left.family === 'text') return textComparison(operator, left, right);
  return `(${[`${left.sql} ${operator} ${right.sql}`, left.valid, right.valid].filter(Boolean).join(' AND ')})`;
}

function textComparison(operator: string, left: MysqlOperand, right: MysqlOperand): string | undefined {
  if (operator.endsWith('~~')) {
    // Postgres refuses a pattern that ends in its escape character.
    const usable = typeof right.constant === 'string' && !right.constant.endsWith('\\') && left.constant === undefined;
    return usable ? `(${left.sql} ${operator === '~~' ? '' : 'NOT '}LIKE ${right.sql})` : undefined;
  }
  // Even a binary collation ignores trailing spaces. The bytes of UTF-8 are in code point order.
  const exact = `CAST(${left.sql} AS BINARY) ${operator} CAST(${right.sql} AS BINARY)`;
  const oneConstant = (left.constant === undefined) !== (right.constant === undefined);
  const indexable = operator === '=' && oneConstant && left.indexed && right.indexed;
  return indexable ? `(${left.indexed} = ${right.indexed} AND ${exact})` : `(${exact})`;
}
