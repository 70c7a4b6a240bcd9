import type { CommonTableExpr, WithClause } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { names, nodeAs, nodesAs } from '../parse/syntax.js';
import { reference, select } from '../tree/build.js';
import type { Slot } from '../tree/expression.js';
import type { Cte, CteSource, Query } from '../tree/query.js';
import { transformer } from '../tree/traverse.js';
import { bindSelectStatement, bindWrite } from './descend.js';
import { checkRecursion } from './recursion.js';
import { outward, type Scope } from './scope.js';
import { withTraceColumns } from './search-cycle.js';

/** A name that WITH has declared. Under RECURSIVE it may be read before its turn, and is then bound at once. */
export interface CteEntry {
  read(location?: number): { readonly id: number; readonly columns: readonly Slot[] };
}

type Declared = ReturnType<CteEntry['read']>;

/**
 * Gives the scope in which the WITH queries can be seen. With `shared`, the statement writes, so it runs in steps:
 * the queries go to the binding, and one that writes or is volatile becomes a step of its own.
 */
export function bindWith(clause: WithClause | undefined, outer: Scope, shared = false): { scope: Scope; ctes: Cte[] } {
  const ctes: Cte[] = [];
  if (!clause) return { scope: outer, ctes };
  const entries = new Map<string, CteEntry>();
  const scope = { ...outer, ctes: entries };
  const nodes = nodesAs(clause.ctes, 'CommonTableExpr');
  const made = nodes.map((node) => entryFor(node, scope, shared ? undefined : ctes));
  for (const [i, { ctename, location }] of nodes.entries()) {
    if (entries.has(ctename!))
      throw new PgError('duplicate_alias', `WITH query name "${ctename}" specified more than once`, { location });
    if (!clause.recursive) made[i].bind();
    entries.set(ctename!, made[i]);
  }
  for (const entry of made) entry.bind();
  return { scope, ctes };
}

export function findCte(name: string, scope: Scope): CteEntry | undefined {
  for (const { ctes } of outward(scope)) if (ctes?.has(name)) return ctes.get(name);
  return undefined;
}

export function cteSource({ id, columns }: Declared, alias: string, { binding }: Scope): CteSource {
  return {
    kind: 'cte',
    alias,
    cte: id,
    columns: columns.map((slot) => binding.slot(slot.name, slot.type, binding.origins.get(slot.id))),
  };
}

function entryFor(node: CommonTableExpr, scope: Scope, ctes: Cte[] | undefined): CteEntry & { bind(): void } {
  const { binding } = scope;
  const name = node.ctename!;
  const statement = nodeAs(node.ctequery, 'SelectStmt');
  let state: 'waiting' | 'binding' | 'bound' = 'waiting';
  let declared: Declared | undefined;
  let recursive = false;

  function declare(id: number, query: Query): Declared {
    const aliases = names(node.aliascolnames);
    if (aliases.length > query.columns.length) {
      const message = `WITH query "${name}" has ${query.columns.length} columns available but ${aliases.length} columns specified`;
      throw new PgError('invalid_column_reference', message, { location: node.location });
    }
    return (declared = { id, columns: query.columns.map((slot, i) => ({ ...slot, name: aliases[i] ?? slot.name })) });
  }

  function bindQuery(): void {
    const body = (node.search_clause ?? node.cycle_clause) ? withTraceColumns(node, scope) : statement!;
    const id = binding.newId();
    const canRecur = statement!.op === 'SETOP_UNION' && scope.ctes?.has(name);
    const query = bindSelectStatement(body, scope, {
      onLeft: canRecur ? (left) => declare(id, left) : undefined,
    });
    if (recursive) checkRecursion(node, id, query, declared!.columns);
    const { columns } = declare(id, query);
    const materialized =
      node.ctematerialized === 'CTEMaterializeDefault' ? undefined : node.ctematerialized === 'CTEMaterializeAlways';
    const cte = { id, name, columnNames: columns.map((slot) => slot.name), query, recursive, materialized };
    if (ctes || !isVolatile(query)) return void (ctes ?? binding.sharedCtes).push(cte);
    const source = cteSource(declared!, name, scope);
    const all = select(
      source.columns.map((slot) => binding.target(reference(slot), slot.name)),
      { ctes: [cte], from: [source] },
    );
    declare(binding.addStep({ query: all }).id, all);
  }

  function bindChange(): void {
    if (ctes) {
      const message = 'WITH clause containing a data-modifying statement must be at the top level';
      throw new PgError('feature_not_supported', message, { location: node.location });
    }
    const returning = bindWrite(node.ctequery!, scope, false);
    if (returning) declare(binding.addStep({ query: returning }).id, returning);
  }

  function bind(): void {
    if (state !== 'waiting') return;
    state = 'binding';
    if (statement) bindQuery();
    else bindChange();
    state = 'bound';
  }

  function read(location?: number): Declared {
    bind();
    recursive ||= state === 'binding';
    if (declared) return declared;
    if (state === 'bound')
      throw new PgError('feature_not_supported', `WITH query "${name}" does not have a RETURNING clause`, { location });
    const message =
      statement?.op === 'SETOP_UNION'
        ? `recursive reference to query "${name}" must not appear within its non-recursive term`
        : `recursive query "${name}" does not have the form non-recursive-term UNION [ALL] recursive-term`;
    throw new PgError('invalid_recursion', message, { location });
  }

  return { bind, read };
}

function isVolatile(query: Query): boolean {
  let volatile = false;
  transformer({
    expression: (node) => {
      volatile ||= node.kind === 'call' && node.routine.volatility === 'volatile';
    },
  }).query(query);
  return volatile;
}
