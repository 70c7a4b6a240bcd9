import type { Node } from '@pgsql/types';
import type { Environment } from '../catalog/environment.js';
import { bindStatement, type BoundStatement } from '../planner/bind/index.js';
import type { PgType } from '../types/pg-type.js';

type DeclaredTypes = readonly (PgType | undefined)[];

const kept = new WeakMap<
  object,
  { readonly cacheKey: string; readonly declared: DeclaredTypes; readonly bound: BoundStatement }
>();

/** Binds a statement, or gives what it was bound to last time when nothing that binding reads has changed. */
export function boundStatement(node: Node, env: Environment, parameterTypes: DeclaredTypes): BoundStatement {
  const key = Object.values(node)[0] as object;
  const { timeZone, dateOrder, intervalStyle } = env.format;
  const cacheKey = [
    env.catalog.version,
    env.database.id,
    env.user.id,
    env.pid,
    timeZone,
    dateOrder,
    intervalStyle,
    ...env.searchPath,
  ].join('\0');
  const last = kept.get(key);
  const sameTypes = (known: DeclaredTypes): boolean =>
    known.length === parameterTypes.length && known.every((type, i) => type?.oid === parameterTypes[i]?.oid);
  if (last?.cacheKey === cacheKey && (sameTypes(last.bound.parameterTypes) || sameTypes(last.declared)))
    return last.bound;
  const bound = bindStatement(node, env, parameterTypes);
  if (!bound.readsRows) kept.set(key, { cacheKey, declared: parameterTypes, bound });
  return bound;
}
