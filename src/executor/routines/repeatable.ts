import type { FuncCall } from '@pgsql/types';
import type { Catalog } from '../../didgets/catalog.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import { extensionRoutines, EXTENSIONS } from '../../functions/extensions/index.js';
import { routinesNamed } from '../../functions/registry/registry.js';
import { sqlFunctionBody } from '../../planner/parse/sql-function-body.js';
import { names } from '../../planner/parse/syntax.js';
import { programOf } from '../../planner/plpgsql/index.js';
import { PgError } from '../../types/pg-error.js';

/**
 * Whether a function gives the same result, with no side effect, each time one statement calls it with the same
 * arguments. Few people declare that, so the body of a volatile one is read: it must hold only queries, raise no
 * notice, and call nothing that is volatile in turn.
 */
export function isRepeatableCall(record: RoutineDidget, catalog: Catalog, callers = new Set<number>()): boolean {
  if (record.volatility !== 'volatile' || callers.has(record.id)) return true;
  let body: unknown;
  try {
    body = record.language === 'plpgsql' ? programOf(record) : sqlFunctionBody(record);
  } catch (error) {
    if (error instanceof PgError) return false;
    throw error;
  }
  const inner = new Set(callers).add(record.id);
  const isCalm = (name: string): boolean =>
    routinesNamed(name).every(({ volatility }) => volatility !== 'volatile') &&
    !isVolatileInExtension(name) &&
    catalog.all('routine').every((other) => other.name !== name || isRepeatableCall(other, catalog, inner));

  let repeatable = true;
  JSON.stringify(body, (key, value: unknown) => {
    const part = value as Record<string, unknown> | undefined;
    if (key === 'implied') return undefined;
    if (key.endsWith('Stmt') && key !== 'SelectStmt') repeatable = false;
    if (key === 'FuncCall' && !isCalm(names((value as FuncCall).funcname).at(-1)!)) repeatable = false;
    if (key === 'lockingClause' || part?.kind === 'dynamic' || part?.kind === 'open') repeatable = false;
    if (part?.kind === 'raise' && part.level !== 'exception') repeatable = false;
    return value instanceof Map ? [...value.values()] : value;
  });
  return repeatable;
}

function isVolatileInExtension(name: string): boolean {
  const routines = Object.keys(EXTENSIONS).flatMap((extension) => extensionRoutines(extension));
  return routines.some((routine) => routine.name === name && routine.volatility === 'volatile');
}
