import type { Call, Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { findExpression, transformer } from '../../tree/traverse.js';
import type { FormatContext } from '../../../types/format-context.js';
import { FIRST_USER_OID, type PgType } from '../../../types/pg-type.js';

/** Stable functions that depend on nothing but the settings for printing values. */
const PRINTING =
  /^(concat|concat_ws|format|\|\||to_char|to_number|quote_\w+|array_to_\w+|(row_)?to_jsonb?|jsonb?_\w+)$/;

export interface Shipping {
  readonly format: FormatContext;
  /** The enums, by OID, that the source has with the same labels. */
  readonly enums: ReadonlyMap<number, string>;
  /** Whether the source holds the column at this position of this foreign table exactly as declared. */
  isExact(relation: number, position: number): boolean;
}

/** The source is set to the session's time zone, and to the default for every other such setting. */
function printsByDefault(format: FormatContext): boolean {
  const { dateStyle, dateOrder, intervalStyle, extraFloatDigits, byteaOutput } = format;
  return (
    dateStyle === 'ISO' &&
    dateOrder === 'MDY' &&
    intervalStyle === 'postgres' &&
    extraFloatDigits > 0 &&
    byteaOutput === 'hex'
  );
}

function isPortable(type: PgType, shipping: Shipping): boolean {
  if (type.element) return !type.vector && !type.base && isPortable(type.element, shipping);
  if (type.oid >= FIRST_USER_OID) return shipping.enums.has(type.oid);
  return type.kind !== 'reg' && type.kind !== 'opaque';
}

function isPortableCall({ routine, args, type }: Call, shipping: Shipping): boolean {
  if (routine.schema !== 'pg_catalog' || routine.internal || routine.volatility === 'volatile') return false;
  if (routine.volatility === 'immutable') return true;
  const aboutTime = args.length > 0 && [type, ...args.map((arg) => arg.type)].some((one) => one.category === 'D');
  if (aboutTime && routine.kind === 'operator' && !PRINTING.test(routine.name)) return true;
  return (
    (aboutTime || PRINTING.test(routine.name)) && !routine.name.startsWith('pg_') && printsByDefault(shipping.format)
  );
}

function isPortableNode(node: Expression, shipping: Shipping): boolean {
  if (!isPortable(node.type, shipping)) return false;
  switch (node.kind) {
    case 'call':
      return isPortableCall(node, shipping);
    case 'aggregate':
    case 'window':
      return node.routine.schema === 'pg_catalog';
    case 'cast': {
      const [from, to] = [node.operand.type, node.type].map((type) => type.element ?? type);
      const throughText = (from.category === 'S') !== (to.category === 'S');
      return !to.labels && (!throughText || printsByDefault(shipping.format));
    }
    case 'anyValue': {
      // Beside a value that may be NULL, a 3D comparison is more than an EXISTS.
      const isElement = (part: Expression): boolean => part.kind === 'column' && part.slot.id === node.element.id;
      const mayBeNull = (part: Expression): boolean =>
        part.kind === 'call' &&
        !!findExpression(part.args[0], isElement) &&
        part.args.slice(1).some((arg) => arg.kind !== 'constant' || arg.value === null);
      return !findExpression(node.test, mayBeNull);
    }
    case 'domain':
    case 'wholeRow':
      return false;
    default:
      return true;
  }
}

/**
 * Whether Postgres would give for this query what a pod gives, collation aside: it reads only foreign tables and
 * nothing from an enclosing query, and uses nothing whose meaning belongs to the pod or the session.
 */
export function isShippable(query: Query, shipping: Shipping): boolean {
  const [readSlots, ownSlots, readCtes, ownCtes] = Array.from({ length: 4 }, () => new Set<number>());
  let portable = query.columns.every(({ type }) => (type.element ?? type).category !== 'P');
  transformer({
    expression: (node) => {
      portable &&= isPortableNode(node, shipping);
      if (node.kind === 'column') readSlots.add(node.slot.id);
      if (node.kind === 'anyValue') ownSlots.add(node.element.id);
      if (node.kind === 'case' && node.subject) ownSlots.add(node.subject.slot.id);
    },
    query: (node) => {
      for (const cte of node.ctes) ownCtes.add(cte.id);
      if (node.kind === 'select')
        for (const { slot, expression } of node.grouping?.keys ?? []) {
          if (expression.kind !== 'column' || expression.slot.id !== slot.id) ownSlots.add(slot.id);
        }
    },
    source: (node) => {
      if (node.kind === 'join') return;
      portable &&= ['foreign', 'view', 'subquery', 'cte', 'function'].includes(node.kind);
      if (node.kind === 'cte') readCtes.add(node.cte);
      node.columns.forEach((slot, position) => {
        if (node.kind !== 'foreign' || shipping.isExact(node.relation.id, position)) ownSlots.add(slot.id);
      });
    },
  }).query(query);
  return portable && [...readSlots].every((id) => ownSlots.has(id)) && [...readCtes].every((id) => ownCtes.has(id));
}
