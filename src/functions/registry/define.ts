import { builtinTypeByName, recordOf, T } from '../../types/builtin-types.js';
import { arrayOf, type Field, type PgType } from '../../types/pg-type.js';
import { computed, type Implementation, type SqlQuery, type SqlStatements } from './implementation.js';
import type { CastContext, CastRule, Computation, Routine, Traits } from './routine.js';

type Body = Computation & Traits;
type Signature = Omit<Routine, keyof Traits | 'kind' | 'implementation'>;

/**
 * A function. Types go by their pg_type names:
 *
 *     substr(text, int4) -> text
 *     concat_ws(text, variadic any) -> text
 *     make_interval(years int4 = 0, months int4 = 0) -> interval
 *     didgets.find(tag text, value text = null) -> setof (id int8)
 *     json_each(json) -> setof (key text, value json)
 */
export function fn(signature: string, body: Body): Routine {
  return routine('function', callSignature(signature), body);
}

/** `sum(int4) -> int8`, `count() -> int8` or `percentile_cont(float8 order by float8) -> float8`. */
export function aggregate(signature: string, body: Body): Routine {
  const [direct, ordered] = signature.split(/ ?order by /);
  if (ordered === undefined) return routine('aggregate', callSignature(signature), { strict: false, ...body });
  const directArgs = direct.endsWith('(') ? 0 : direct.split(',').length;
  const flat = callSignature(`${direct}${directArgs ? ', ' : ''}${ordered}`);
  return routine('aggregate', { ...flat, directArgs }, { strict: false, ...body });
}

export function windowFunction(signature: string, body: Body): Routine {
  return routine('window', callSignature(signature), { strict: false, ...body });
}

/** A function that is not computed in the engine's query. */
export function implementedFunction(signature: string, traits: Traits, implementation: Implementation): Routine {
  return { ...fn(signature, traits), implementation };
}

/** `didgets.refresh(name text)`, for CALL. */
export function implementedProcedure(signature: string, traits: Traits, implementation: Implementation): Routine {
  const all: Traits = { volatility: 'volatile', strict: false, ...traits };
  return { ...routine('procedure', callSignature(`${signature} -> void`), all), implementation };
}

/** A function in FROM, written in Postgres SQL. The signature has no result, since the query decides the columns. */
export function queryFunction(signature: string, query: SqlQuery['query']): Routine {
  const traits: Traits = { volatility: 'stable', strict: false };
  return implementedFunction(`${signature} -> setof record`, traits, { kind: 'sqlQuery', query });
}

export function sqlProcedure(signature: string, statements: SqlStatements['statements']): Routine {
  return implementedProcedure(signature, {}, { kind: 'sqlStatements', statements });
}

/** `int4 + int4 -> int4`, or `- int4 -> int4`. */
export function operator(signature: string, body: Body): Routine {
  const words = signature.split(' ');
  const [name, args] = words.length === 4 ? [words[0], [words[1]]] : [words[1], [words[0], words[2]]];
  const returns = typeNamed(words[words.length - 1]);
  const plain = { schema: 'pg_catalog', argNames: [], defaults: [], variadic: false, returnsSet: false };
  return routine('operator', { ...plain, name, args: args.map(typeNamed), returns }, body);
}

/** `int4 -> int8`. */
export function cast(signature: string, context: CastContext, body: Body = {}): CastRule {
  const [from, to] = signature.split(' -> ').map(typeNamed);
  return {
    kind: 'cast',
    from,
    to,
    context,
    volatility: body.volatility ?? 'immutable',
    implementation: computed(body),
  };
}

export function typeNamed(name: string): PgType {
  if (name.endsWith('[]')) return arrayOf(typeNamed(name.slice(0, -2)));
  const type = builtinTypeByName(name);
  if (!type) throw new Error(`unknown type "${name}" in a signature`);
  return type;
}

function routine(kind: Routine['kind'], signature: Signature, body: Body): Routine {
  const { volatility = 'immutable', strict = true, writes, internal } = body;
  return { kind, ...signature, volatility, strict, writes, internal, implementation: computed(body) };
}

function callSignature(text: string): Signature {
  const match = /^(?:(\w+)\.)?(\w+)\((.*)\) -> (setof )?(.+)$/.exec(text);
  if (!match) throw new Error(`malformed signature "${text}"`);
  const [, schema = 'pg_catalog', name, list, setof, result] = match;
  const args = list ? list.split(', ').map(argument) : [];
  const columns = result.startsWith('(') ? result.slice(1, -1).split(', ').map(column) : undefined;
  return {
    schema,
    name,
    args: args.map((arg) => arg.type),
    argNames: args.map((arg) => arg.name),
    defaults: args.flatMap((arg) => (arg.fallback === undefined ? [] : [arg.fallback])),
    variadic: args.some((arg) => arg.variadic),
    returns: columns ? resultOf(columns) : typeNamed(result),
    returnsSet: setof !== undefined,
    columns,
  };
}

function resultOf(columns: readonly Field[]): PgType {
  return columns.length > 1 ? recordOf(columns) : (columns[0]?.type ?? T.void);
}

function column(text: string): Field {
  const [name, type] = text.split(' ');
  return { name, type: typeNamed(type) };
}

function argument(text: string): { name?: string; type: PgType; variadic: boolean; fallback?: string | null } {
  const [declaration, given] = text.split(' = ') as [string, string?];
  const words = declaration.split(' ');
  const variadic = words[0] === 'variadic';
  const [type, name] = words.slice(variadic ? 1 : 0).reverse();
  return {
    name,
    type: typeNamed(type),
    variadic,
    fallback: given === 'null' ? null : given?.replace(/^'(.*)'$/, '$1'),
  };
}
