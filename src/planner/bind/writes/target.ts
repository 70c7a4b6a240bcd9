import type { RangeVar } from '@pgsql/types';
import { relationName } from '../../../catalog/name-resolver.js';
import type { Column, Relation, Table } from '../../../didgets/catalog.js';
import { isPartitioned } from '../../../didgets/partitions.js';
import type { SqlTriggerDidget, TriggerEvent } from '../../../didgets/program-records.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { tableBehindBarrier, withoutBarrier } from '../../tree/barrier.js';
import { allOf, conjuncts, reference } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { LeafSource, TableSource, ViewSource } from '../../tree/query.js';
import { substitute } from '../../tree/slots.js';
import { asWritten, findExpression } from '../../tree/traverse.js';
import { Binding } from '../binding.js';
import { partitionChecks } from '../partitions.js';
import { Policies, type PolicyCommand } from '../policies.js';
import { relationItem, relationSource, viewRole } from '../relations.js';
import type { Scope, ScopeItem } from '../scope.js';
import { viewCheck, type RowCheck } from './check-option.js';
import { viewAsTable } from './triggers.js';

export type Verb = 'INSERT' | 'UPDATE' | 'DELETE';

/** What a statement writes to: a table, or a view that is simple enough to stand for one. */
export interface WriteTarget {
  readonly named: Relation;
  readonly table: Table;
  readonly source: TableSource;
  /** Set when `table` is really a view, whose INSTEAD OF triggers do the writing. */
  readonly isView: boolean;
  /** The named relation's columns, over the slots of `source`. */
  readonly item: ScopeItem;
  /** The existing rows that the statement may find, under the slots of `source`. Ask once all its reads are bound. */
  visibleRows(verb: Verb | 'SELECT'): { readonly source: LeafSource; readonly filters: readonly Expression[] };
  /** What new rows must meet: the policies, then WITH CHECK OPTION from the innermost view out. */
  checks(verb: Verb): readonly RowCheck[];
  readonly policies?: Policies;
  /** The table's columns, with the views' defaults in place of their own. */
  readonly columns: readonly Column[];
  /** Notes the privilege for a kind of write, and gives the table's column behind each that is written. */
  open(verb: Verb): (name: string, location?: number) => Column;
}

const PHRASES: Record<Verb, string> = { INSERT: 'insert into', UPDATE: 'update', DELETE: 'delete from' };

const commandOf = (verb: Verb | 'SELECT'): PolicyCommand => verb.toLowerCase() as PolicyCommand;

export function bindTarget(range: RangeVar, verb: Verb, scope: Scope): WriteTarget {
  const found = scope.author.resolver.requireRelation(relationName(range));
  if (found.kind === 'system')
    throw new PgError('insufficient_privilege', `permission denied for ${found.relation.kind} ${found.relation.name}`);
  if (found.kind !== 'relation')
    throw new PgError('wrong_object_type', `cannot change ${found.kind} "${found.record.name}"`);
  if (!range.inh && isPartitioned(found.relation)) throw unsupported(`${verb} with ONLY on a partitioned table`);
  const target = targetOf(found.relation, range, verb, scope);
  if (target.table.record.subtype !== 'materialized') return target;
  throw new PgError('wrong_object_type', `cannot change materialized view "${target.table.name}"`);
}

export function targetOf(named: Relation, range: Pick<RangeVar, 'alias'>, verb: Verb, scope: Scope): WriteTarget {
  const { binding, author } = scope;
  const { layers, source, columns, filters, checks, defaults, hasBarrier, view } = unfold(
    relationSource(named, range.alias?.aliasname ?? named.name, scope),
    verb,
    binding,
  );
  const table = source.relation;
  const written = table.columns.map((column, i) => ({
    ...column,
    default: defaults.get(source.columns[i].id) ?? column.default,
  }));
  scope.level.sources.push(source);
  const reading = binding.access(author.role, named.record, 'SELECT', false);
  const item = relationItem(
    named,
    named.columns.map(({ name }, i) => ({ name, expression: columns[i] })),
    range,
    scope,
    reading,
    verb === 'INSERT' ? undefined : source.rowKey,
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
      const column = written[source.columns.findIndex((slot) => shown.kind === 'column' && shown.slot.id === slot.id)];
      if (column) return column;
      throw new PgError(
        'feature_not_supported',
        `cannot ${PHRASES[privilege]} column "${name}" of view "${named.name}"`,
        { location },
      );
    };
  }
  const innermost = layers.at(-2);
  const role = innermost ? viewRole(innermost, binding) : author.role;
  const policies = Policies.of(source, { ...scope, author: { ...author, role } });
  // A statement that reads the table's columns is also held to the policies for SELECT.
  const readsColumns = (): boolean => reading.columns.size > 0 || filters.length > 0;

  function visibleRows(kind: Verb | 'SELECT'): ReturnType<WriteTarget['visibleRows']> {
    if (view) return { source: view, filters };
    if (!policies && !hasBarrier) return { source, filters };
    const commands = new Set([commandOf(kind), ...(readsColumns() ? ['select' as const] : [])]);
    const allowed = policies ? [...commands].map((command) => policies.using(command)) : [];
    return { source: tableBehindBarrier(source, allOf([...allowed, ...filters])), filters: [] };
  }

  function rowChecks(kind: Verb): readonly RowCheck[] {
    const own = [...partitionChecks(table, source.columns.map(reference), scope), ...checks];
    if (!policies) return own;
    return [...policies.checks(commandOf(kind)), ...(readsColumns() ? policies.checks('select', 'using') : []), ...own];
  }

  return {
    named,
    table,
    source,
    isView: view !== undefined,
    item,
    visibleRows,
    checks: rowChecks,
    policies,
    columns: written,
    open,
  };
}

interface Unfolded {
  /** The views from the outermost in, then the table. */
  readonly layers: readonly Relation[];
  readonly source: TableSource;
  readonly columns: readonly Expression[];
  readonly filters: readonly Expression[];
  readonly checks: readonly RowCheck[];
  readonly hasBarrier: boolean;
  /** The view that `source` stands for, when it is not a table. */
  readonly view?: ViewSource;
  /** By the slot of the table's column. */
  readonly defaults: ReadonlyMap<number, Column['default']>;
}

/** `cascaded` says that an outer view checks the conditions of all beneath it. */
function unfold(source: LeafSource, verb: Verb, binding: Binding, cascaded = false): Unfolded {
  const standsIn = ({ timing, events }: SqlTriggerDidget): boolean =>
    timing === 'instead of' && events.includes(commandOf(verb) as TriggerEvent);
  if (source.kind === 'view' && binding.env.catalog.attachedTo(source.relation.id, 'sqlTrigger').some(standsIn))
    return { ...unfold(viewAsTable(source, binding), verb, binding), view: source };
  if (source.kind === 'table') {
    return {
      layers: [source.relation],
      source,
      columns: source.columns.map(reference),
      filters: [],
      checks: [],
      hasBarrier: false,
      defaults: new Map(),
    };
  }
  if (source.kind !== 'view') {
    throw new PgError('feature_not_supported', `cannot ${PHRASES[verb]} foreign table "${source.alias}"`, {
      detail: 'Connector views are read-only.',
    });
  }
  const { relation } = source;
  const query = withoutBarrier(source.query);
  const option = relation.record.options?.check_option;
  const [from] = query.kind === 'select' && query.from.length === 1 ? query.from.map(asWritten) : [];
  const manyRows = (node: Expression): boolean =>
    node.kind === 'window' || (node.kind === 'call' && node.routine.returnsSet);
  if (
    query.kind !== 'select' ||
    (from?.kind !== 'table' && from?.kind !== 'view') ||
    (from.kind === 'table' && from.sample) ||
    [query.distinct, query.grouping, query.limit, query.offset, query.ctes.length].some(Boolean) ||
    query.targets.some(({ expression }) => findExpression(expression, manyRows))
  ) {
    throw new PgError('object_not_in_prerequisite_state', `cannot ${PHRASES[verb]} view "${relation.name}"`, {
      detail: 'Only a view that selects rows from a single table or view is automatically updatable.',
    });
  }
  const inner = unfold(from, verb, binding, cascaded || option === 'cascaded');
  const behind = new Map(from.columns.map((slot: Slot, i) => [slot.id, inner.columns[i]]));
  const columns = query.columns.map((_, i) => substitute(query.targets[i].expression, behind));
  const filters = conjuncts(query.where).map((filter) => substitute(filter, behind));
  const defaults = columns.flatMap((shown, i) => {
    const own = relation.columns[i].default;
    return own && shown.kind === 'column' ? [[shown.slot.id, own] as const] : [];
  });
  return {
    layers: [relation, ...inner.layers],
    source: inner.source,
    columns,
    filters: [...inner.filters, ...filters],
    checks: cascaded || option ? [...inner.checks, viewCheck(relation.name, allOf(filters))] : inner.checks,
    view: inner.view,
    hasBarrier: inner.hasBarrier || query !== source.query,
    defaults: new Map([...inner.defaults, ...defaults]),
  };
}
