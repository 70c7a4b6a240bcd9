import type { Routine } from '../../../functions/registry/routine.js';
import type { FormatContext } from '../../../types/format-context.js';
import { FIRST_USER_OID, type PgType } from '../../../types/pg-type.js';
import type { Cast } from '../../tree/expression.js';
import type { Call, Expression } from '../../tree/expression.js';
import type { Query, StageSource, Target } from '../../tree/query.js';
import { sameExpression } from '../../tree/same-expression.js';
import { findExpression, leafSources, transformer } from '../../tree/traverse.js';

/** Stable functions that depend on nothing but the settings for printing values. */
const PRINTING =
  /^(concat|concat_ws|format|\|\||to_char|to_number|quote_\w+|array_to_\w+|(row_)?to_jsonb?|jsonb?_\w+)$/;

/** The version whose answers a pod gives. */
const ORACLE_VERSION = 15;

/** The functions that mean the same in every supported version. Others have gained inputs or changed their digits. */
const SAME_IN_ALL_VERSIONS = new RegExp(
  `^(${`abs sign ceil ceiling floor round trunc mod div sqrt lower upper length char_length character_length octet_length
  substr left right [blr]trim replace strpos position split_part starts_with concat concat_ws [lr]pad repeat reverse md5
  translate date_trunc date_part extract timezone age make_date isfinite to_char cardinality array_length array_position
  array_to_string unnest generate_series to_jsonb? jsonb?_(typeof|array_length|extract_path(_text)?|build_(object|array))`
    .trim()
    .replace(/\s+/g, '|')})$`,
);

export interface Shipping {
  readonly format: FormatContext;
  /** The source's major version. */
  readonly version: number;
  /** The enums, by OID, that the source has with the same labels. */
  readonly enums: ReadonlyMap<number, string>;
  /** Whether the source holds the column at this position of this foreign table exactly as declared. */
  isExact(relation: number, position: number): boolean;
  hasColumn(relation: number, position: number): boolean;
  /** These overrule the usual answer, unless they give undefined. */
  takesType?(type: PgType): boolean | undefined;
  takesNode?(node: Expression): boolean | undefined;
  /** Whether the rows of a stage can be sent along. */
  takesStage?(source: StageSource): boolean;
}

/** The source is set to the default for each of these settings. */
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
  const own = shipping.takesType?.(type);
  if (own !== undefined) return own;
  if (type.element) return !type.vector && !type.base && isPortable(type.element, shipping);
  if (type.oid >= FIRST_USER_OID) return shipping.enums.has(type.oid);
  return type.kind !== 'reg' && type.kind !== 'opaque';
}

function isPortableCall({ routine, args, type }: Call, shipping: Shipping): boolean {
  if (routine.schema !== 'pg_catalog' || routine.internal || routine.volatility === 'volatile') return false;
  if (shipping.version !== ORACLE_VERSION && routine.kind !== 'operator' && !SAME_IN_ALL_VERSIONS.test(routine.name))
    return false;
  if (routine.volatility === 'immutable') return true;
  const aboutTime = args.length > 0 && [type, ...args.map((arg) => arg.type)].some((one) => one.category === 'D');
  if (aboutTime && routine.kind === 'operator' && !PRINTING.test(routine.name)) return true;
  return (
    (aboutTime || PRINTING.test(routine.name)) && !routine.name.startsWith('pg_') && printsByDefault(shipping.format)
  );
}

/** Whether it is the cast of an assignment to a string type with a length. */
export function refusesLongValues({ type, explicit }: Cast): boolean {
  return !explicit && type.typmod >= 0 && 'SV'.includes((type.element ?? type).category);
}

function isPortableNode(node: Expression, shipping: Shipping): boolean {
  if (!isPortable(node.type, shipping)) return false;
  const own = shipping.takesNode?.(node);
  if (own !== undefined) return own;
  switch (node.kind) {
    case 'call':
      return isPortableCall(node, shipping);
    case 'aggregate':
    case 'window':
      return node.routine.schema === 'pg_catalog';
    case 'cast': {
      const [from, to] = [node.operand.type, node.type].map((type) => type.element ?? type);
      // Printed, it would cut a value that it must refuse.
      if (refusesLongValues(node)) return false;
      const throughText = (from.category === 'S') !== (to.category === 'S');
      // Other versions read more forms, such as 0x1F, and the source has its own order of day and month.
      const readsText = throughText && from.category === 'S';
      if (readsText && (shipping.version !== ORACLE_VERSION || to.category === 'D')) return false;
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

/** Printed, two keys with one expression would be one key, which is NULL in other sets. */
function repeatsKeyInSets(query: Query): boolean {
  const keys = query.kind === 'select' && query.grouping?.sets ? query.grouping.keys : [];
  return keys.some((key, at) => keys.slice(0, at).some(({ expression }) => sameExpression(expression, key.expression)));
}

/** The targets that only pass on a foreign table's column. They can have any type, since our reader converts them. */
export function copiedColumns(query: Query, shipping: Shipping): Set<Expression> {
  if (query.kind !== 'select' || query.grouping || query.distinct) return new Set();
  const present = query.from
    .flatMap(leafSources)
    .flatMap((leaf) =>
      leaf.kind === 'foreign' ? leaf.columns.filter((_, at) => shipping.hasColumn(leaf.relation.id, at)) : [],
    );
  const isCopied = ({ slot, expression }: Target): boolean =>
    expression.kind === 'column' &&
    present.some(({ id }) => id === expression.slot.id) &&
    !query.orderBy.some((key) => key.slot.id === slot.id);
  return new Set(query.targets.filter(isCopied).map(({ expression }) => expression));
}

/** Whether the answer may depend on the session's time zone. */
export function dependsOnZone(query: Query): boolean {
  const hasZone = ({ type }: Expression): boolean =>
    ['timestamptz', 'timetz', 'record'].includes((type.element ?? type).kind);
  const mixes = ({ args, volatility }: Routine): boolean =>
    volatility !== 'immutable' && args.some((type) => type.category === 'D');
  let depends = false;
  transformer({
    expression: (node) => {
      if (node.kind === 'cast')
        depends ||=
          hasZone(node) !== hasZone(node.operand) || (node.type.kind !== node.operand.type.kind && hasZone(node));
      if ('routine' in node && node.routine.volatility !== 'immutable') depends ||= [node, ...node.args].some(hasZone);
      if (node.kind === 'aggregate' || node.kind === 'window')
        depends ||= /json/.test(node.routine.name) && node.args.some(hasZone);
      if (node.kind === 'window')
        depends ||= node.frame?.mode === 'range' && node.orderBy.some(({ expression }) => hasZone(expression));
      if ('operator' in node) depends ||= mixes(node.operator);
      if ('operators' in node) depends ||= node.operators.some(mixes);
    },
  }).query(query);
  return depends;
}

/**
 * Whether Postgres would give for this query what a pod gives, collation aside: it reads only foreign tables and
 * nothing from an enclosing query, and uses nothing whose meaning belongs to the pod or the session.
 */
export function isShippable(query: Query, shipping: Shipping): boolean {
  const [readSlots, ownSlots, readCtes, ownCtes] = Array.from({ length: 4 }, () => new Set<number>());
  let portable = query.columns.every(({ type }) => (type.element ?? type).category !== 'P');
  const copied = copiedColumns(query, shipping);
  transformer({
    expression: (node) => {
      if (copied.has(node)) return node;
      portable &&= isPortableNode(node, shipping);
      if (node.kind === 'column') readSlots.add(node.slot.id);
      if (node.kind === 'anyValue') ownSlots.add(node.element.id);
      if (node.kind === 'case' && node.subject) ownSlots.add(node.subject.slot.id);
      return undefined;
    },
    query: (node) => {
      for (const cte of node.ctes) ownCtes.add(cte.id);
      portable &&= !repeatsKeyInSets(node);
      if (node.kind === 'select')
        for (const { slot, expression } of node.grouping?.keys ?? []) {
          if (expression.kind !== 'column' || expression.slot.id !== slot.id) ownSlots.add(slot.id);
        }
    },
    source: (node) => {
      if (node.kind === 'join') return;
      portable &&=
        node.kind === 'stage'
          ? shipping.takesStage?.(node) === true
          : ['foreign', 'view', 'subquery', 'cte', 'function'].includes(node.kind);
      if (node.kind === 'cte') readCtes.add(node.cte);
      node.columns.forEach((slot, position) => {
        if (node.kind !== 'foreign' || shipping.isExact(node.relation.id, position)) ownSlots.add(slot.id);
      });
    },
  }).query(query);
  return portable && [...readSlots].every((id) => ownSlots.has(id)) && [...readCtes].every((id) => ownCtes.has(id));
}
