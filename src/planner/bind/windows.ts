import type { FuncCall, Node, WindowDef } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { nodesAs } from '../parse/syntax.js';
import type { Call, Expression, Frame, FrameBound, Ordering, WindowCall } from '../tree/expression.js';
import { findExpression } from '../tree/traverse.js';
import { bindFilter, checkStar } from './aggregates.js';
import { coerceArgument, tryCoerce, unknownAsText } from './coercion.js';
import { requireComparable } from './common-type.js';
import { bindExpression } from './descend.js';
import { bindOrderings, requireNoVariables } from './ordering.js';
import { inClause, type Scope } from './scope.js';

/** The bits of the parser's frameOptions. */
const FRAME = {
  written: 0x1,
  range: 0x2,
  rows: 0x4,
  startUnbounded: 0x20,
  endUnbounded: 0x100,
  startPreceding: 0x800,
  endPreceding: 0x1000,
  startFollowing: 0x2000,
  endFollowing: 0x4000,
  excludeRow: 0x8000,
  excludeGroup: 0x10000,
  excludeTies: 0x20000,
};

export function declareWindows(nodes: readonly Node[] | undefined, scope: Scope): void {
  const { windows } = scope.level;
  for (const definition of nodesAs(nodes, 'WindowDef')) {
    const { name, location } = definition;
    if (windows.has(name!)) throw new PgError('windowing_error', `window "${name}" is already defined`, { location });
    windows.set(name!, inherited(definition, scope));
  }
}

export function bindWindowCall(node: FuncCall, call: Call, scope: Scope): WindowCall {
  const { routine, type, location } = call;
  const refuse = (feature: string): never => {
    throw new PgError('feature_not_supported', `${feature} is not implemented for window functions`, { location });
  };
  if (!node.over)
    throw new PgError('wrong_object_type', `window function ${routine.name} requires an OVER clause`, { location });
  if (routine.kind === 'function') {
    throw new PgError(
      'wrong_object_type',
      `OVER specified, but ${routine.name} is not a window function nor an aggregate function`,
      { location },
    );
  }
  checkStar(node, call);
  if (node.agg_distinct) refuse('DISTINCT');
  if (node.agg_order) refuse('aggregate ORDER BY');
  if (node.agg_filter && routine.kind === 'window') refuse('FILTER');
  if (!scope.allows.windows)
    throw new PgError('windowing_error', `window functions are not allowed in ${scope.clause}`, { location });
  for (const arg of call.args) {
    const found = findExpression(
      arg,
      (part) => part.kind === 'window' || (part.kind === 'call' && part.routine.returnsSet),
    );
    if (found?.kind === 'window')
      throw new PgError('windowing_error', 'window function calls cannot be nested', { location: found.location });
    if (found) refuse('a set-returning argument');
  }

  const definition = node.over.name ? named(node.over.name, scope, node.over.location) : inherited(node.over, scope);
  const inner = inClause(scope, 'window definitions', { aggregates: true });
  const partitionBy = (definition.partitionClause ?? []).map((key) => unknownAsText(bindExpression(key, inner), inner));
  for (const key of partitionBy) requireComparable(key.type, 'an equality', key.location);
  const orderBy = bindOrderings(definition.orderClause, inner);
  const args = call.args.map((arg) => unknownAsText(arg, scope));
  return {
    kind: 'window',
    type,
    routine,
    args,
    filter: bindFilter(node, scope, true),
    partitionBy,
    orderBy,
    frame: bindFrame(definition, orderBy, scope),
    location,
  };
}

function named(name: string, scope: Scope, location?: number): WindowDef {
  const definition = scope.level.windows.get(name);
  if (definition) return definition;
  throw new PgError('undefined_object', `window "${name}" does not exist`, { location });
}

function inherited(definition: WindowDef, scope: Scope): WindowDef {
  const { refname, location } = definition;
  if (!refname) return definition;
  const base = named(refname, scope, location);
  const fault =
    (definition.partitionClause && `cannot override PARTITION BY clause of window "${refname}"`) ??
    (definition.orderClause && base.orderClause && `cannot override ORDER BY clause of window "${refname}"`) ??
    (base.frameOptions! & FRAME.written ? `cannot copy window "${refname}" because it has a frame clause` : undefined);
  if (fault) throw new PgError('windowing_error', fault, { location });
  return {
    ...definition,
    partitionClause: base.partitionClause,
    orderClause: definition.orderClause ?? base.orderClause,
  };
}

function bindFrame(
  { frameOptions: options = 0, startOffset, endOffset, location }: WindowDef,
  orderBy: readonly Ordering[],
  scope: Scope,
): Frame | undefined {
  const has = (flag: keyof typeof FRAME): boolean => (options & FRAME[flag]) !== 0;
  if (!has('written')) return undefined;
  const mode = has('range') ? 'range' : has('rows') ? 'rows' : 'groups';
  if (mode === 'groups' && orderBy.length === 0)
    throw new PgError('windowing_error', 'GROUPS mode requires an ORDER BY clause', { location });

  const bound = (edge: 'start' | 'end', node?: Node): FrameBound => {
    if (has(`${edge}Unbounded`)) return { kind: edge === 'start' ? 'unbounded preceding' : 'unbounded following' };
    if (!node) return { kind: 'current row' };
    const word = mode.toUpperCase();
    const given = requireNoVariables(bindExpression(node, inClause(scope, `window ${word}`)), word, scope);
    const offset =
      mode === 'range' ? rangeOffset(given, orderBy, scope, location) : coerceArgument(given, T.int8, word, scope);
    return { kind: has(`${edge}Preceding`) ? 'preceding' : 'following', offset };
  };
  const exclude = has('excludeRow')
    ? 'current row'
    : has('excludeGroup')
      ? 'group'
      : has('excludeTies')
        ? 'ties'
        : undefined;
  return { mode, start: bound('start', startOffset), end: bound('end', endOffset), exclude };
}

function offsetTypes(key: PgType): PgType[] {
  if (key.category === 'D' || key.category === 'T') return [T.interval];
  if (key.kind === 'float4' || key.kind === 'float8') return [T.float8];
  if (key.kind === 'numeric') return [T.numeric];
  if (key.kind === 'int8') return [T.int8];
  return key.kind === 'int2' || key.kind === 'int4' ? [T.int4, T.int8] : [];
}

function rangeOffset(offset: Expression, orderBy: readonly Ordering[], scope: Scope, location?: number): Expression {
  const form = 'RANGE with offset PRECEDING/FOLLOWING';
  if (orderBy.length !== 1)
    throw new PgError('windowing_error', `${form} requires exactly one ORDER BY column`, { location });
  const key = orderBy[0].expression.type;
  for (const type of offsetTypes(key)) {
    const converted = tryCoerce(offset, type, 'implicit', scope);
    if (converted) return converted;
  }
  const message = `${form} is not supported for column type ${key.displayName} and offset type ${offset.type.displayName}`;
  throw new PgError('feature_not_supported', message, { location: offset.location });
}
