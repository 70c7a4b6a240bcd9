import { qualified } from '../../catalog/object-namer.js';
import { listedFunctions, parametersOf, type ListedRoutine, type RoutineParameter } from '../../catalog/routines.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';

const MODES = { i: '', v: 'VARIADIC ', o: 'OUT ' };

function defaultSql({ type, fallback }: RoutineParameter): string | undefined {
  if (fallback === undefined) return undefined;
  if (fallback !== null && /^(\d+(\.\d+)?|true|false)$/.test(fallback) && 'NB'.includes(type.category)) return fallback;
  return `${fallback === null ? 'NULL' : quoteLiteral(fallback)}::${type.displayName}`;
}

function argumentList(routine: ListedRoutine, withDefaults: boolean): string {
  const items = parametersOf(routine).map((parameter) => {
    const { mode, name, type } = parameter;
    const fallback = withDefaults ? defaultSql(parameter) : undefined;
    const prefix = routine.kind === 'procedure' && mode === 'i' ? 'IN ' : MODES[mode];
    return `${prefix}${name ? `${quoteIdentifier(name)} ` : ''}${type.displayName}${fallback ? ` DEFAULT ${fallback}` : ''}`;
  });
  const { directArgs } = routine;
  if (directArgs === undefined) return items.join(', ');
  return `${items.slice(0, directArgs).join(', ')} ORDER BY ${items.slice(directArgs).join(', ')}`.trim();
}

function result({ kind, returns, returnsSet }: ListedRoutine): string | undefined {
  return kind === 'procedure' ? undefined : `${returnsSet ? 'SETOF ' : ''}${returns.displayName}`;
}

function definition(routine: ListedRoutine): string {
  const { kind, name, volatility, strict } = routine;
  if (kind === 'aggregate') throw new PgError('wrong_object_type', `"${name}" is an aggregate function`);
  const traits = [
    kind === 'window' && 'WINDOW',
    volatility !== 'volatile' && `${volatility.toUpperCase()} PARALLEL SAFE`,
    strict && 'STRICT',
  ];
  const lines = [
    `CREATE OR REPLACE ${kind === 'procedure' ? 'PROCEDURE' : 'FUNCTION'} ${qualified(routine)}(${argumentList(routine, true)})`,
    result(routine) && ` RETURNS ${result(routine)}`,
    ' LANGUAGE internal',
    traits.some(Boolean) && ` ${traits.filter(Boolean).join(' ')}`,
    `AS $function$${name}$function$`,
  ];
  return `${lines.filter(Boolean).join('\n')}\n`;
}

function describing(
  signature: string,
  text: (routine: ListedRoutine, position: number) => string | undefined,
): RegistryEntry {
  return fn(`${signature} -> text`, {
    volatility: 'stable',
    prepare:
      ({ env }) =>
      (oid: number, position: number) => {
        const routine = listedFunctions(env).get(oid);
        return (routine && text(routine, position)) ?? null;
      },
  });
}

export function routineDefinitionEntries(): RegistryEntry[] {
  return [
    describing('pg_get_function_arguments(oid)', (routine) => argumentList(routine, true)),
    describing('pg_get_function_identity_arguments(oid)', (routine) => argumentList(routine, false)),
    describing('pg_get_function_result(oid)', result),
    describing('pg_get_functiondef(oid)', definition),
    describing('pg_get_function_arg_default(oid, int4)', (routine, position) => {
      const parameter = parametersOf(routine)[position - 1] as RoutineParameter | undefined;
      return parameter && defaultSql(parameter);
    }),
  ];
}
