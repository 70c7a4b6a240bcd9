import type { FuncCall, SQLValueFunction } from '@pgsql/types';
import { displayName, qualifiedName, type QualifiedName } from '../../catalog/name-resolver.js';
import { callParameters, signatureType } from '../../catalog/user-routines.js';
import { routineWithSignature } from '../../functions/registry/registry.js';
import type { Routine } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, withTypmod, type PgType } from '../../types/pg-type.js';
import { names, nodeAs } from '../parse/syntax.js';
import { constant } from '../tree/build.js';
import type { Call, Expression } from '../tree/expression.js';
import { bindAggregate, withinGroup } from './aggregates.js';
import { canCoerce, castExplicitly } from './coercion.js';
import { bindExpression } from './descend.js';
import { applySignature, bestMatches, exactMatch, type Candidate } from './overloads.js';
import type { Scope } from './scope.js';
import { bindStoredExpression } from './stored.js';
import { bindUserCall } from './user-calls.js';
import { visibleRoutines, withoutHidden } from './visible-routines.js';
import { bindWindowCall } from './windows.js';

interface Argument {
  readonly name?: string;
  readonly expression: Expression;
}

interface FunctionCandidate extends Candidate {
  /** For each written argument, its place among the routine's. */
  readonly positions: readonly number[];
}

export function bindFunctionCall(
  node: FuncCall,
  scope: Scope,
  kind: 'function' | 'procedure' = 'function',
): Expression {
  const { location } = node;
  const name = qualifiedName(names(node.funcname), location);
  const ordered = node.agg_within_group ? withinGroup(node, scope) : [];
  const args = [...bindArguments(node, scope), ...ordered.map(({ expression }) => ({ expression }))];
  const routines = visibleRoutines(name, scope);
  const candidates = withoutHidden(
    routines.flatMap((routine) => candidateFor(routine, args, node.func_variadic ?? false) ?? []),
  );

  const exact = exactMatch(
    candidates,
    args.map(({ expression }) => expression.type),
  );
  const type = !exact && args.length === 1 && !node.over ? scope.author.resolver.findType(name) : undefined;
  if (
    type &&
    type.kind !== 'record' &&
    args[0].expression.type.kind !== 'record' &&
    canCoerce(args[0].expression.type, type, 'explicit')
  ) {
    return castExplicitly(args[0].expression, type, scope, location);
  }

  const resolved = {
    ...resolve(name, exact ? [exact] : candidates, args, scope, kind),
    spread: node.func_variadic,
    location,
  };
  const call = resolved.routine.record ? bindUserCall(resolved, scope) : resolved;
  const { routine } = call;
  if ((routine.kind === 'procedure') !== (kind === 'procedure')) {
    const message = `${signature(name, args)} is ${kind === 'procedure' ? 'not ' : ''}a procedure`;
    throw new PgError('wrong_object_type', message, {
      hint: kind === 'procedure' ? 'To call a function, use SELECT.' : 'To call a procedure, use CALL.',
      location,
    });
  }
  if (routine.writes) scope.binding.needsWriter ??= `${routine.name}()`;
  if (node.over || routine.kind === 'window') return bindWindowCall(node, call, scope);
  if (routine.kind === 'aggregate') return bindAggregate(node, call, ordered, scope);
  checkPlainCall(node, routine, scope);
  return node.funcformat === 'COERCE_SQL_SYNTAX' ? { ...call, syntax: 'sql' } : call;
}

/** A call that the binder makes for some syntax. */
export function callRoutine(signature: string, args: readonly Expression[], scope: Scope): Call {
  const routine = routineWithSignature(signature);
  return { kind: 'call', routine, ...applySignature(routine, routine.args, args, scope) };
}

const KEYWORD_FUNCTIONS: Readonly<Record<string, string>> = {
  CURRENT_TIMESTAMP: 'now',
  CURRENT_ROLE: 'current_user',
  USER: 'current_user',
  CURRENT_CATALOG: 'current_database',
};

/** CURRENT_DATE, CURRENT_USER and the like. */
export function bindValueKeyword({ op, typmod = 0, location }: SQLValueFunction, scope: Scope): Expression {
  const keyword = op!.replace(/^SVFOP_|_N$/g, '');
  const call = {
    ...callRoutine(`${KEYWORD_FUNCTIONS[keyword] ?? keyword.toLowerCase()}()`, [], scope),
    syntax: keyword,
    location,
  };
  return op!.endsWith('_N') ? castExplicitly(call, withTypmod(call.type, Math.min(typmod, 6)), scope) : call;
}

function bindArguments({ args = [] }: FuncCall, scope: Scope): Argument[] {
  const seen = new Set<string>();
  return args.map((node) => {
    const named = nodeAs(node, 'NamedArgExpr');
    const expression = bindExpression(named?.arg ?? node, scope);
    const { location } = named ?? expression;
    if (!named && seen.size > 0)
      throw new PgError('syntax_error', 'positional argument cannot follow named argument', { location });
    if (named && seen.has(named.name!))
      throw new PgError('syntax_error', `argument name "${named.name}" used more than once`, { location });
    if (named) seen.add(named.name!);
    return { name: named?.name, expression };
  });
}

function candidateFor(routine: Routine, args: readonly Argument[], spread: boolean): FunctionCandidate | undefined {
  const declared = routine.args;
  const last = declared.length - 1;
  const repeats = routine.variadic && !spread;
  if (routine.kind === 'operator' || (args.length > declared.length && !repeats)) return undefined;
  const positions = args.map(({ name }, i) => (name === undefined ? i : routine.argNames.indexOf(name)));
  const required = declared.slice(0, declared.length - routine.defaults.length);
  if (
    positions.includes(-1) ||
    new Set(positions).size < args.length ||
    required.some((_, i) => !positions.includes(i))
  )
    return undefined;
  const typeAt = (position: number): PgType => {
    const type = declared[Math.min(position, last)];
    if (!routine.variadic || !spread || position !== last) return type;
    return type.kind === 'polymorphic' ? T.anyarray : arrayOf(type);
  };
  return { routine, positions, types: positions.map(typeAt) };
}

function resolve(
  name: QualifiedName,
  candidates: readonly FunctionCandidate[],
  given: readonly Argument[],
  scope: Scope,
  kind: string,
): Call {
  const found = bestMatches(
    candidates,
    given.map(({ expression }) => expression.type),
  );
  if (found.length !== 1) {
    const { location } = name;
    const advice = 'You might need to add explicit type casts.';
    throw found.length === 0
      ? new PgError('undefined_function', `${kind} ${signature(name, given)} does not exist`, {
          hint: `No ${kind} matches the given name and argument types. ${advice}`,
          location,
        })
      : new PgError('ambiguous_function', `${kind} ${signature(name, given)} is not unique`, {
          hint: `Could not choose a best candidate ${kind}. ${advice}`,
          location,
        });
  }
  const [{ routine, positions, types }] = found;
  const declared = [...routine.args];
  const firstDefault = declared.length - routine.defaults.length;
  const stored = routine.record && callParameters(routine.record);
  const args = declared.map((_, i): Expression => {
    if (!stored || positions.includes(i)) return constant(routine.defaults[i - firstDefault] ?? null, T.unknown);
    if (stored[i].mode === 'variadic') declared[i] = signatureType(scope.binding.env.catalog, stored[i].type);
    return bindStoredExpression(stored[i].default!, scope);
  });
  for (const [i, position] of positions.entries())
    [args[position], declared[position]] = [given[i].expression, types[i]];
  return { kind: 'call', routine, ...applySignature(routine, declared, args, scope) };
}

function signature(name: QualifiedName, args: readonly Argument[]): string {
  const types = args.map(
    ({ name: argName, expression }) => `${argName ? `${argName} => ` : ''}${expression.type.displayName}`,
  );
  return `${displayName(name)}(${types.join(', ')})`;
}

function checkPlainCall(node: FuncCall, routine: Routine, scope: Scope): void {
  const { location } = node;
  const clauses = {
    [`${routine.name}(*)`]: node.agg_star,
    DISTINCT: node.agg_distinct,
    'WITHIN GROUP': node.agg_within_group,
    'ORDER BY': node.agg_order,
    FILTER: node.agg_filter,
  };
  const written = Object.keys(clauses).find((clause) => clauses[clause]);
  if (written)
    throw new PgError('wrong_object_type', `${written} specified, but ${routine.name} is not an aggregate function`, {
      location,
    });
  if (routine.implementation.kind === 'sqlQuery' && scope.clause !== 'functions in FROM') {
    throw new PgError('feature_not_supported', `${routine.schema}.${routine.name} can only be called in FROM`, {
      location,
    });
  }
  if (routine.returnsSet && !scope.allows.sets) {
    throw new PgError('feature_not_supported', `set-returning functions are not allowed in ${scope.clause}`, {
      location,
    });
  }
}
