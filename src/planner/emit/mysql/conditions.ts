import { typeWord } from '../../../connectors/mysql/mysql-types.js';
import { T } from '../../../types/builtin-types.js';
import type { Value } from '../../../types/value.js';
import { allOf, conjuncts, constant } from '../../tree/build.js';
import type { AnyValue, Expression, Quantified, QuantifiedSubquery } from '../../tree/expression.js';
import { treatsRowsSingly } from '../../rewrite/filters.js';
import {
  comparable,
  inCollationOf,
  isText,
  literal,
  shareCollation,
  type MysqlOperand,
  type MysqlScope,
} from './operands.js';
import { timeLiteral, zonedRange } from './times.js';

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
export const MIRRORED: Record<string, string | undefined> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};
const MOST_ALTERNATIVES = 1000;

/**
 * MySQL that is true exactly where the condition has the value `wanted`, or undefined when there is none.
 * Asking for true and false apart lets a date that we read as NULL be neither.
 */
export function mysqlCondition(node: Expression, scope: MysqlScope, wanted: boolean): string | undefined {
  switch (node.kind) {
    case 'and':
    case 'or': {
      const parts = node.args.map((arg) => scope.condition(arg, wanted));
      return joined(parts, (node.kind === 'and') === wanted ? 'AND' : 'OR');
    }
    case 'not':
      return scope.condition(node.operand, !wanted);
    case 'is': {
      const isTruth = node.test === 'true' || node.test === 'false';
      if (!isTruth) return nullTest(scope.operand(node.operand), wanted !== node.negated);
      const holds = scope.condition(node.operand, node.test === 'true');
      return holds && (wanted === node.negated ? isNotTrue(holds) : holds);
    }
    case 'call':
      if (node.routine.kind !== 'operator' || node.routine.schema !== 'pg_catalog' || node.args.length !== 2)
        return undefined;
      return comparison(wanted ? node.routine.name : OPPOSITES[node.routine.name], node.args[0], node.args[1], scope);
    case 'quantified':
      return listTest(node, scope, wanted);
    case 'anyValue':
      return setTest(node, scope, wanted);
    case 'exists': {
      const subquery = scope.subquery(node.query);
      return subquery && `(${wanted ? '' : 'NOT '}EXISTS (${subquery.sql}))`;
    }
    case 'quantifiedSubquery':
      return subqueryTest(node, scope, wanted);
    default: {
      const operand = scope.operand(node);
      return operand?.family === 'bool' ? `(${operand.sql} = ${Number(wanted)})` : undefined;
    }
  }
}

function joined(parts: readonly (string | undefined)[], word: 'AND' | 'OR'): string | undefined {
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return parts.length === 1 ? parts[0] : `(${parts.join(` ${word} `)})`;
}

/** MySQL 5.7 takes IS NOT TRUE for a test that no NULL passes, and then turns an outer join into an inner one. */
function isNotTrue(condition: string): string {
  return `(IF(${condition}, 0, 1) = 1)`;
}

function allHold(...parts: readonly (string | false | undefined)[]): string {
  return `(${parts.filter(Boolean).join(' AND ')})`;
}

function nullTest(operand: MysqlOperand | undefined, isNull: boolean): string | undefined {
  if (!operand || (operand.family === 'opaque' && operand.origin?.column.type.category === 'D')) return undefined;
  if (operand.valid) return isNull ? isNotTrue(operand.valid) : `(${operand.valid})`;
  return `(${operand.origin?.name ?? operand.sql} IS ${isNull ? '' : 'NOT '}NULL)`;
}

/** A comparison converts dates and times for itself, and in a way that an index can serve. */
function withoutTimeCast(node: Expression): Expression {
  const isLocal = node.kind === 'cast' && ['date', 'timestamp'].includes(node.operand.type.kind);
  return isLocal && node.type.typmod < 0 && node.type.kind.startsWith('timestamp')
    ? withoutTimeCast(node.operand)
    : node;
}

/** The left side of a comparison with these constants, and each of them in its family. */
function againstConstants(
  one: Expression,
  others: readonly Expression[],
  scope: MysqlScope,
): MysqlOperand[] | undefined {
  const isTime = one.type.category === 'D';
  const left = scope.operand(isTime ? withoutTimeCast(one) : one);
  if (!left || left.family === 'opaque') return undefined;
  const rights = others.map((other) => {
    if (other.kind !== 'constant') return undefined;
    const converts = isTime && /^(date|timestamp)/.test(other.type.kind);
    return converts ? timeLiteral(other.value, other.type, left, scope.format) : literal(other.value, other.type);
  });
  return rights.every((right) => right?.family === left.family) ? [left, ...(rights as MysqlOperand[])] : undefined;
}

function comparison(
  operator: string | undefined,
  one: Expression,
  other: Expression,
  scope: MysqlScope,
): string | undefined {
  if (!operator || !OPPOSITES[operator]) return undefined;
  if (one.kind === 'constant' && other.kind !== 'constant') return comparison(MIRRORED[operator], other, one, scope);
  const [left, right] =
    other.kind === 'constant'
      ? (againstConstants(one, [other], scope) ?? [])
      : [one, other].map((side) => scope.operand(side));
  if (!left || left.family !== right?.family || left.family === 'opaque') return undefined;
  if (right.constant === null) return '(NULL)';
  if (operator.endsWith('~~')) return left.family === 'text' ? likeTest(operator === '~~', left, right) : undefined;
  if (!isText(left)) {
    const range = zonedRange(left, operator, [right]);
    return allHold(...range, `${left.sql} ${operator} ${right.sql}`, left.valid, right.valid);
  }
  return allHold(
    operator === '=' && looseEquality(left, right),
    `${comparable(left)} ${operator} ${comparable(right)}`,
  );
}

/** Equality in the source's collation, which an index serves. It holds wherever ours does. */
function looseEquality(left: MysqlOperand, right: MysqlOperand): string | undefined {
  if (!left.origin) return undefined;
  if (shareCollation(left, right)) return `${left.origin.name} = ${right.origin!.name}`;
  const value = typeof right.constant === 'string' ? inCollationOf(left.origin, right.constant) : undefined;
  return value && `${left.origin.name} = ${value}`;
}

function likeTest(matches: boolean, left: MysqlOperand, { constant: pattern, sql }: MysqlOperand): string | undefined {
  // Postgres refuses a pattern that ends in its escape character.
  if (typeof pattern !== 'string' || pattern.endsWith('\\') || left.constant !== undefined) return undefined;
  const [prefix] = /^[^%_\\]*/.exec(pattern)!;
  const loose = matches && prefix && left.origin && inCollationOf(left.origin, `${prefix}%`);
  return allHold(loose && `${left.origin.name} LIKE ${loose}`, `${left.sql} ${matches ? '' : 'NOT '}LIKE ${sql}`);
}

function listTest(
  { operator, operand, array, all }: Quantified,
  scope: MysqlScope,
  wanted: boolean,
): string | undefined {
  const values = array.kind === 'constant' ? (array.value as Value[] | null) : null;
  const items = array.kind === 'array' ? array.args : values?.map((value) => constant(value, array.type.element!));
  const name = wanted ? operator.name : OPPOSITES[operator.name];
  if (!items || operator.schema !== 'pg_catalog') return undefined;
  const needsAll = all === wanted;
  const isList = items.length > 1 && name === (needsAll ? '<>' : '=');
  const [left, ...rights] = (isList && againstConstants(operand, items, scope)) || [];
  // MySQL turns the constants of a list into the column's type, which would cut the time off for a date.
  const isCut = left?.family === 'date' && array.type.element!.kind !== 'date';
  if (left && !isCut && rights.every((right) => right.constant !== null)) return inList(left, rights, needsAll);
  if (items.length > MOST_ALTERNATIVES) return undefined;
  return joined(
    items.map((item) => comparison(name, operand, item, scope)),
    needsAll ? 'AND' : 'OR',
  );
}

function inList(left: MysqlOperand, rights: readonly MysqlOperand[], negated: boolean): string {
  const test = (sql: string, items: readonly (string | undefined)[]): string | undefined =>
    items.includes(undefined) ? undefined : `${sql} ${negated ? 'NOT ' : ''}IN (${items.join(', ')})`;
  if (!isText(left)) {
    const range = zonedRange(left, negated ? '<>' : '=', rights);
    return allHold(
      ...range,
      test(
        left.sql,
        rights.map(({ sql }) => sql),
      ),
      left.valid,
    );
  }
  const { origin } = left;
  const loose =
    origin &&
    !negated &&
    test(
      origin.name,
      rights.map((right) => inCollationOf(origin, right.constant as string)),
    );
  return allHold(loose, test(comparable(left), rights.map(comparable)));
}

/** A 3D `=` or IN on a SET column. */
function setTest({ array, test }: AnyValue, scope: MysqlScope, wanted: boolean): string | undefined {
  const origin = scope.operand(array)?.origin;
  if (!origin || typeWord(origin.column) !== 'set' || array.type.oid !== origin.column.type.oid) return undefined;
  const members = `CAST(CONVERT(${origin.name} USING utf8mb4) AS BINARY)`;
  const parts = (test.kind === 'or' ? test.args : [test]).map((part) => {
    const [element, value] = part.kind === 'call' && part.routine.name === '=' ? part.args : [];
    if (element?.kind !== 'column' || value.kind !== 'constant' || typeof value.value !== 'string') return undefined;
    if (!/^[^,\ufffd]+$/.test(value.value)) return undefined;
    return `(FIND_IN_SET(${comparable(literal(value.value, T.text)!)}, ${members}) ${wanted ? '>' : '='} 0)`;
  });
  return joined(parts, wanted ? 'OR' : 'AND');
}

function subqueryTest(
  { operators, all, operands, query }: QuantifiedSubquery,
  scope: MysqlScope,
  wanted: boolean,
): string | undefined {
  if (query.kind !== 'select' || query.limit || query.offset) return undefined;
  const isInteger = ({ type }: { type: Expression['type'] }): boolean => /^int[248]$/.test(type.kind);
  // Integers mean the same to IN, and MySQL then chooses between a semi-join and materializing the subquery.
  if (
    operands.length === 1 &&
    operators[0].name === (all ? '<>' : '=') &&
    [operands[0], query.columns[0]].every(isInteger)
  ) {
    const [left, subquery] = [scope.operand(operands[0]), scope.subquery(query)];
    if (left?.family !== 'exact' || subquery?.results[0].family !== 'exact') return undefined;
    return `(${left.sql} ${all === wanted ? 'NOT ' : ''}IN (${subquery.sql}))`;
  }
  if (all || !wanted || !treatsRowsSingly(query)) return undefined;
  const matches = operators.map((routine, at): Expression => ({
    kind: 'call',
    type: T.bool,
    routine,
    args: [operands[at], query.targets[at].expression],
  }));
  const subquery = scope.subquery({ ...query, where: allOf([...conjuncts(query.where), ...matches]) }, true);
  return subquery && `(EXISTS (${subquery.sql}))`;
}
