/**
 * Puts a check before each engine function whose result can outgrow its arguments. For ordinary rows it costs one
 * comparison of column lengths. Larger rows tell a scalar UDF their size, and it refuses what would not fit.
 */
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import {
  joinsArguments,
  mayBeLarge,
  multiplierOf,
  ORDINARY_BYTES,
  sizeSql,
  sumSql,
  type ResultSize,
} from '../../../functions/lowering/result-sizes.js';
import { isRepeatable } from '../../../functions/lowering/sql-facts.js';
import { sizeOf } from '../../../types/limits.js';
import type { Call, Expression } from '../../tree/expression.js';
import { transformer } from '../../tree/traverse.js';
import type { Context } from './context.js';

type Build = (args: readonly Operand[]) => Operand;

/** An argument, with the large values that it is made from. Those are undefined when they do not bound its size. */
interface Argument {
  readonly operand: Operand;
  readonly sources: readonly Operand[] | undefined;
}

/** A concatenation without its check, so that `a || b || c` is checked once. */
const concatenations = new WeakMap<EngineSql, { unchecked: Operand; parts: readonly Argument[] }>();

/** `sql`, which is evaluated only once its size has been admitted. */
export function afterSizeCheck(sql: EngineSql, { bound, exact }: ResultSize): EngineSql {
  const refused = esql`udf_refuses(CAST(coalesce(${exact}, 0) AS BIGINT))`.marked('fallible');
  return esql`(CASE WHEN CASE WHEN ${bound} > ${ORDINARY_BYTES} THEN ${refused} END THEN NULL ELSE ${sql} END)`;
}

/** `build` gives the call, and `isLowered` tells whether the engine computes what it gave. */
export function emitSizeChecked(
  context: Context,
  node: Call,
  operands: readonly Operand[],
  build: Build,
  isLowered: (result: Operand) => boolean,
): Operand {
  const multiplier = multiplierOf(node.routine);
  if (!multiplier && !(joinsArguments(node.routine) && mayBeLarge(node.type))) return build(operands);

  const inner = operands.map(({ sql }) => (multiplier ? undefined : concatenations.get(sql)));
  const plain = build(multiplier ? operands : operands.map((operand, at) => inner[at]?.unchecked ?? operand));
  if (!isLowered(plain)) return inner.some(Boolean) ? build(operands) : plain;
  const args = operands.flatMap(
    (operand, at) => inner[at]?.parts ?? { operand, sources: sourcesOf(context, node.args[at], operand) },
  );
  if (!multiplier && !canAddUp(args)) return plain;

  const checked = (result: Operand, given: readonly Argument[]): Operand => {
    const sizes = given.map((arg) => argumentSize(context, arg));
    const values = given.map(({ operand }) => operand);
    const size = multiplier ? multiplier(values, sizes) : sumOf(sizes);
    return size ? { sql: afterSizeCheck(result.sql, size), type: result.type } : result;
  };
  const isCheap = ({ operand, sources }: Argument): boolean => {
    if (operand.constant !== undefined) return true;
    if (!sources) return false;
    if (multiplier) return isRepeatable(operand.sql);
    // A part of a concatenation is evaluated again only in large rows.
    return sources.length === 0 || !(operand.sql.is('volatile') || operand.sql.is('subquery') || isLong(operand.sql));
  };
  if (args.every(isCheap)) {
    const result = checked(plain, args);
    if (!multiplier) concatenations.set(result.sql, { unchecked: plain, parts: args });
    return result;
  }
  const bound = operands.map((arg) => (arg.constant === undefined ? { ...arg, sql: arg.sql.marked('costly') } : arg));
  return context.once(bound, (values) =>
    checked(
      build(values),
      values.map((operand) => ({ operand, sources: [operand] })),
    ),
  );
}

const isLong = (sql: EngineSql): boolean => sql.text.length > 3000;

/** One string with short constants around it grows by no more than the statement is long. */
function canAddUp(args: readonly Argument[]): boolean {
  const varying = args.filter(({ operand }) => operand.constant === undefined);
  const large = args.filter(({ sources }) => sources?.length !== 0);
  if (large.length === 0) return false;
  const isAlone = varying.length === 1 && large.length === 1 && large[0] === varying[0];
  return !isAlone || varying[0].operand.type.kind === 'record';
}

function argumentSize(context: Context, { operand, sources = [operand] }: Argument): ResultSize {
  const measure = (value: Operand): EngineSql => sizeSql(value, () => context.name());
  if (sources.length > 0) return { bound: sumSql(sources.map(measure)), exact: measure(operand) };
  const size = operand.constant !== undefined || isRepeatable(operand.sql) ? measure(operand) : sumSql([]);
  return { bound: size, exact: size };
}

function sumOf(sizes: readonly ResultSize[]): ResultSize {
  return { bound: sumSql(sizes.map(({ bound }) => bound)), exact: sumSql(sizes.map(({ exact }) => exact)) };
}

/** The columns and long constants in an expression. Any routine without a check of its own gives no more than these. */
function sourcesOf(context: Context, root: Expression, emitted: Operand): Operand[] | undefined {
  const isLarge = ({ constant }: Operand): boolean => constant === undefined || sizeOf(constant) > ORDINARY_BYTES / 32;
  if (!mayBeLarge(root.type)) return [];
  if (emitted.constant !== undefined) return isLarge(emitted) ? [emitted] : [];
  const sources: Operand[] = [];
  const unbounded: Expression[] = [];
  transformer({
    expression(node) {
      if (!mayBeLarge(node.type)) return node;
      const known = context.recall(node) ?? valueOfLeaf(context, node);
      if (known && (known.constant !== undefined || isRepeatable(known.sql))) sources.push(known);
      else if (known || 'query' in node || (node.kind === 'call' && multiplierOf(node.routine))) unbounded.push(node);
      else return undefined;
      return node;
    },
  }).expression(root);
  return unbounded.length > 0 ? undefined : sources.filter(isLarge);
}

function valueOfLeaf(context: Context, node: Expression): Operand | undefined {
  if (node.kind === 'column') return context.isBound(node.slot.id) ? context.read(node.slot) : undefined;
  if (node.kind !== 'constant' && node.kind !== 'parameter') return undefined;
  const constant = node.kind === 'constant' ? node.value : (context.options.parameters[node.index] ?? null);
  return { sql: esql`NULL`, type: node.type, constant };
}
