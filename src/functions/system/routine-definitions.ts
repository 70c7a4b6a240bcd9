import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer, qualified } from '../../catalog/object-namer.js';
import { listedFunctions, parametersOf, type ListedRoutine, type RoutineParameter } from '../../catalog/routines.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';

const MODES = { i: '', v: 'VARIADIC ', o: 'OUT ', b: 'INOUT ', t: '' };

function defaultSql({ type, fallback, expression }: RoutineParameter, env: Environment): string | undefined {
  if (expression) return env.planner.expressionText(env, { sql: expression.sql }, false);
  if (fallback === undefined) return undefined;
  if (fallback !== null && /^(\d+(\.\d+)?|true|false)$/.test(fallback) && 'NB'.includes(type.category)) return fallback;
  return `${fallback === null ? 'NULL' : quoteLiteral(fallback)}::${type.displayName}`;
}

function typeText(type: PgType, env: Environment): string {
  return type.kind === 'bpchar' && !type.base ? type.displayName : new ObjectNamer(env).type(type);
}

function declaration({ name, type }: RoutineParameter, env: Environment): string {
  return `${name ? `${quoteIdentifier(name)} ` : ''}${typeText(type, env)}`;
}

function argumentList(routine: ListedRoutine, env: Environment, withDefaults: boolean): string {
  const parameters = parametersOf(routine, env.catalog).filter(({ mode }) => mode !== 't');
  const items = parameters.map((parameter) => {
    const fallback = withDefaults ? defaultSql(parameter, env) : undefined;
    const prefix = routine.kind === 'procedure' && parameter.mode === 'i' ? 'IN ' : MODES[parameter.mode];
    return `${prefix}${declaration(parameter, env)}${fallback ? ` DEFAULT ${fallback}` : ''}`;
  });
  const { directArgs } = routine;
  if (directArgs === undefined) return items.join(', ');
  return `${items.slice(0, directArgs).join(', ')} ORDER BY ${items.slice(directArgs).join(', ')}`.trim();
}

function result(routine: ListedRoutine, env: Environment): string | undefined {
  if (routine.kind === 'procedure') return undefined;
  const columns = parametersOf(routine, env.catalog).filter(({ mode }) => mode === 't');
  if (columns.length > 0) return `TABLE(${columns.map((column) => declaration(column, env)).join(', ')})`;
  return `${routine.returnsSet ? 'SETOF ' : ''}${typeText(routine.returns, env)}`;
}

function sqlBody({ record }: ListedRoutine): string | undefined {
  if (!record?.atomic) return undefined;
  const { form, statements } = record.atomic;
  if (form === 'return') return statements[0].replace(/^SELECT/, 'RETURN');
  return `BEGIN ATOMIC\n${statements.map((statement) => ` ${statement};\n`).join('')}END`;
}

function bodyClause(routine: ListedRoutine): string {
  const body = routine.record?.body ?? routine.name;
  let tag = `$${routine.kind === 'procedure' ? 'procedure' : 'function'}`;
  while (body.includes(tag)) tag += 'x';
  return sqlBody(routine) ?? `AS ${tag}$${body}${tag}$`;
}

function settingClause([name, value]: [string, string]): string {
  const values =
    name === 'search_path'
      ? value.split(', ').map((each) => each.replace(/^"|"$/g, '').replaceAll('""', '"'))
      : [value];
  return ` SET ${quoteIdentifier(name)} TO ${values.map(quoteLiteral).join(', ')}`;
}

function definition(routine: ListedRoutine, env: Environment): string {
  const { kind, name, volatility, strict, record } = routine;
  if (kind === 'aggregate') throw new PgError('wrong_object_type', `"${name}" is an aggregate function`);
  const builtinParallel = volatility === 'volatile' ? undefined : 'safe';
  const parallel = record ? record.parallel : builtinParallel;
  const traits = [
    kind === 'window' && 'WINDOW',
    volatility !== 'volatile' && volatility.toUpperCase(),
    parallel && parallel !== 'unsafe' && `PARALLEL ${parallel.toUpperCase()}`,
    strict && 'STRICT',
    record?.securityDefiner && 'SECURITY DEFINER',
    record?.leakproof && 'LEAKPROOF',
    record?.cost && record.cost !== 100 && `COST ${record.cost}`,
    record?.rows && record.rows !== 1000 && `ROWS ${record.rows}`,
  ].filter(Boolean);
  const lines = [
    `CREATE OR REPLACE ${kind === 'procedure' ? 'PROCEDURE' : 'FUNCTION'} ${qualified(routine)}(${argumentList(routine, env, true)})`,
    result(routine, env) && ` RETURNS ${result(routine, env)}`,
    ` LANGUAGE ${record?.language ?? 'internal'}`,
    traits.length > 0 && ` ${traits.join(' ')}`,
    ...Object.entries(record?.settings ?? {}).map(settingClause),
    bodyClause(routine),
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}

function describing(
  signature: string,
  text: (routine: ListedRoutine, env: Environment, position: number) => string | undefined,
): RegistryEntry {
  return fn(`${signature} -> text`, {
    volatility: 'stable',
    prepare:
      ({ env }) =>
      (oid: number, position: number) => {
        const routine = listedFunctions(env).get(oid);
        return (routine && text(routine, env, position)) ?? null;
      },
  });
}

export function routineDefinitionEntries(): RegistryEntry[] {
  return [
    describing('pg_get_function_arguments(oid)', (routine, env) => argumentList(routine, env, true)),
    describing('pg_get_function_identity_arguments(oid)', (routine, env) => argumentList(routine, env, false)),
    describing('pg_get_function_result(oid)', result),
    describing('pg_get_function_sqlbody(oid)', sqlBody),
    describing('pg_get_functiondef(oid)', definition),
    describing('pg_get_function_arg_default(oid, int4)', (routine, env, position) => {
      const parameter = parametersOf(routine, env.catalog)[position - 1] as RoutineParameter | undefined;
      return parameter && defaultSql(parameter, env);
    }),
  ];
}
