import { arrayOf, withTypmod } from '../../../types/pg-type.js';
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
    const anyMatches = `EXISTS (SELECT FROM unnest(${array}) AS ${elementName(node.element)} WHERE ${print(node.test)})`;
    return `CASE WHEN (${array}) IS NOT NULL THEN ${anyMatches} END`;
  }
  return undefined;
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
