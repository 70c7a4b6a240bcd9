import type { RangeVar } from '@pgsql/types';
import { relationName } from '../../../catalog/name-resolver.js';
import { type Column, type Relation, type Table } from '../../../didgets/catalog.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { conjuncts, reference } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { LeafSource, TableSource } from '../../tree/query.js';
import { substitute } from '../../tree/slots.js';
import { findExpression } from '../../tree/traverse.js';
import { relationItem, relationSource, viewRole } from '../relations.js';
import type { Scope, ScopeItem } from '../scope.js';

export type Verb = 'INSERT' | 'UPDATE' | 'DELETE';

/** What a statement writes to: a table, or a view that is simple enough to stand for one. */
export interface WriteTarget {
  readonly named: Relation;
  readonly table: Table;
  readonly source: TableSource;
  /** The named relation's columns, over the slots of `source`. */
  readonly item: ScopeItem;
  /** The conditions of the views. */
  readonly filters: readonly Expression[];
  /** Notes the privilege for a kind of write, and gives the table's column behind each that is written. */
  open(verb: Verb): (name: string, location?: number) => Column;
}

const PHRASES: Record<Verb, string> = { INSERT: 'insert into', UPDATE: 'update', DELETE: 'delete from' };

export function bindTarget(range: RangeVar, verb: Verb, scope: Scope): WriteTarget {
  const found = scope.author.resolver.requireRelation(relationName(range));
  if (found.kind === 'system')
    throw new PgError('insufficient_privilege', `permission denied for ${found.relation.kind} ${found.relation.name}`);
  if (found.kind !== 'relation')
    throw new PgError('wrong_object_type', `cannot change ${found.kind} "${found.record.name}"`);
  const target = targetOf(found.relation, range, verb, scope);
  if (target.table.record.subtype !== 'materialized') return target;
  throw new PgError('wrong_object_type', `cannot change materialized view "${target.table.name}"`);
}

export function targetOf(named: Relation, range: Pick<RangeVar, 'alias'>, verb: Verb, scope: Scope): WriteTarget {
  const { binding, author } = scope;
  const { layers, source, columns, filters } = unfold(
    relationSource(named, range.alias?.aliasname ?? named.name, scope),
    verb,
  );
  const table = source.relation;
  scope.level.sources.push(source);
  const reading = binding.access(author.role, named.record, 'SELECT', false);
  const item = relationItem(
    named,
    named.columns.map(({ name }, i) => ({ name, expression: columns[i] })),
    range,
    scope,
    reading,
  );

  function open(privilege: Verb): ReturnType<WriteTarget['open']> {
    const access = binding.access(author.role, named.record, privilege);
    for (const [i, inner] of layers.slice(1).entries()) {
      binding.access(viewRole(layers[i], binding), inner.record, privilege);
    }
    return (name, location) => {
      const position = named.columns.findIndex((column) => column.name === name);
      if (position < 0)
        throw new PgError('undefined_column', `column "${name}" of relation "${named.name}" does not exist`, {
          location,
        });
      access.columns.add(named.columns[position].number);
      const shown = columns[position];
      const column =
        table.columns[source.columns.findIndex((slot) => shown.kind === 'column' && shown.slot.id === slot.id)];
      if (column) return { ...column, default: named.columns[position].default ?? column.default };
      throw new PgError(
        'feature_not_supported',
        `cannot ${PHRASES[privilege]} column "${name}" of view "${named.name}"`,
        { location },
      );
    };
  }
  return { named, table, source, item, filters, open };
}

interface Unfolded {
  /** The views from the outermost in, then the table. */
  readonly layers: readonly Relation[];
  readonly source: TableSource;
  readonly columns: readonly Expression[];
  readonly filters: readonly Expression[];
}

function unfold(source: LeafSource, verb: Verb): Unfolded {
  if (source.kind === 'table') {
    return { layers: [source.relation], source, columns: source.columns.map(reference), filters: [] };
  }
  if (source.kind !== 'view') {
    throw new PgError('feature_not_supported', `cannot ${PHRASES[verb]} foreign table "${source.alias}"`, {
      detail: 'Connector views are read-only.',
    });
  }
  const { query, relation } = source;
  if (relation.record.options?.check_option) throw unsupported('writing through a view WITH CHECK OPTION');
  const [from] = query.kind === 'select' && query.from.length === 1 ? query.from : [];
  const manyRows = (node: Expression): boolean =>
    node.kind === 'window' || (node.kind === 'call' && node.routine.returnsSet);
  if (
    query.kind !== 'select' ||
    (from?.kind !== 'table' && from?.kind !== 'view') ||
    [query.distinct, query.grouping, query.limit, query.offset, query.ctes.length].some(Boolean) ||
    query.targets.some(({ expression }) => findExpression(expression, manyRows))
  ) {
    throw new PgError('object_not_in_prerequisite_state', `cannot ${PHRASES[verb]} view "${relation.name}"`, {
      detail: 'Only a view that selects rows from a single table or view is automatically updatable.',
    });
  }
  const inner = unfold(from, verb);
  const behind = new Map(from.columns.map((slot: Slot, i) => [slot.id, inner.columns[i]]));
  return {
    layers: [relation, ...inner.layers],
    source: inner.source,
    columns: query.columns.map((_, i) => substitute(query.targets[i].expression, behind)),
    filters: [...inner.filters, ...conjuncts(query.where).map((filter) => substitute(filter, behind))],
  };
}

/** The table's own columns as stored expressions see them. */
export function tableItem(table: Table, columns: readonly Expression[]): ScopeItem {
  return { alias: table.name, columns: table.columns.map(({ name }, i) => ({ name, expression: columns[i] })) };
}
