import { quoteIdentifier } from '../../../types/identifiers.js';
import { arrayOf, FIRST_USER_OID, withTypmod } from '../../../types/pg-type.js';
import { MIRRORED } from '../../emit/mysql/conditions.js';
import { constant } from '../../tree/build.js';
import type { AnyValue, Expression, Slot } from '../../tree/expression.js';
import { isSlot } from '../filters.js';

/** A 3D comparison in Postgres's own SQL, or undefined for any other node. Its element is printed as `elementName` says. */
export function anyValueSql(node: Expression, print: (part: Expression) => string): string | undefined {
  // The printer would write this as the 3D operator, which Postgres lacks.
  if (node.kind === 'not' && node.operand.kind === 'anyValue') return `(NOT ${print(node.operand)})`;
  if (node.kind === 'anyValue') {
    const array = print(node.array);
    const members = equalMembers(node);
    if (members) return `((${array}) && ${print(members)})`;
    const bound = boundOf(node);
    const anyMatches = bound
      ? `coalesce((${print(bound.value)}) ${bound.operator} ANY ((${array})::${bound.arrayType}), false)`
      : `EXISTS (SELECT FROM unnest(${array}) AS ${elementName(node.element)} WHERE ${print(node.test)})`;
    return `CASE WHEN (${array}) IS NOT NULL THEN ${anyMatches} END`;
  }
  return undefined;
}

export function isAnyValueSubquery(node: AnyValue): boolean {
  return !equalMembers(node) && !boundOf(node);
}

export function elementName({ id }: Slot): string {
  return `element_${id}`;
}

/** The values of a 3D `=` or IN as an array of the column's type, which lets a GIN index serve the test. */
function equalMembers({ test, element, array }: AnyValue): Expression | undefined {
  const values = (test.kind === 'or' ? test.args : [test]).map((part) => {
    const [left, right] = part.kind === 'call' && part.routine.name === '=' ? part.args : [];
    if (!left || !isSlot(left, element) || right.kind !== 'constant') return null;
    const kinds = [element.type.kind, right.type.kind];
    if (element.type.oid === right.type.oid || kinds.every((kind) => kind === 'text' || kind === 'varchar'))
      return right.value;
    return element.type.kind === 'int8' && right.type.kind === 'int4' && right.value !== null
      ? BigInt(right.value as number)
      : null;
  });
  return values.includes(null) ? undefined : constant(values, arrayOf(withTypmod(array.type.element!, -1)));
}

/** A 3D `<` or `>` turned round, for ANY. That costs no subquery for each row, and may stand in a check. */
function boundOf({ test, element }: AnyValue): { value: Expression; operator: string; arrayType: string } | undefined {
  if (test.kind !== 'call' || !/^[<>]=?$/.test(test.routine.name)) return undefined;
  const [left, value] = test.args;
  if (!isSlot(left, element) || left.type.oid >= FIRST_USER_OID) return undefined;
  const arrayType = `pg_catalog.${quoteIdentifier(left.type.name)}[]`;
  return { value, operator: MIRRORED[test.routine.name]!, arrayType };
}
