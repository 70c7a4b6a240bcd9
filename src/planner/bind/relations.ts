import type { RangeTableSample, RangeVar } from '@pgsql/types';
import { relationName } from '../../catalog/name-resolver.js';
import type { SystemRelation } from '../../catalog/system-relation.js';
import { isTable, type Relation, type Table } from '../../didgets/catalog.js';
import { isPartitioned } from '../../didgets/partitions.js';
import type { ConnectorViewDidget, LocalViewDidget } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { names, nodeAs } from '../parse/syntax.js';
import { queryBehindBarrier } from '../tree/barrier.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { LeafSource, TableSource } from '../tree/query.js';
import { asWritten } from '../tree/traverse.js';
import type { Access } from './access.js';
import { storedAuthor, type Binding } from './binding.js';
import { coerceArgument } from './coercion.js';
import { cteSource, findCte } from './ctes.js';
import { bindExpression } from './descend.js';
import { columnOf, leafItem, renamed, type FromItem } from './from-item.js';
import { readableSource } from './policies.js';
import { inClause, type Scope, type ScopeItem } from './scope.js';
import { bindStoredSelect } from './stored.js';
import { systemColumns } from './system-columns.js';
import { transitionTables } from './transition-tables.js';

export function bindRelation(range: RangeVar, scope: Scope): FromItem<LeafSource> {
  const { binding, author } = scope;
  const name = relationName(range);
  const alias = range.alias?.aliasname ?? name.name;
  const cte = name.schema === undefined ? findCte(name.name, scope) : undefined;
  if (cte) return leafItem(cteSource(cte.read(range.location), alias, scope), range.alias);

  const transition =
    name.schema === undefined && !author.stored
      ? transitionTables.get(binding.env.transaction)?.get(name.name)
      : undefined;
  if (transition) {
    binding.readsRows = true;
    const columns = transition.columns.map(({ type }, at) => binding.slot(transition.names[at], type));
    return leafItem({ kind: 'stage', alias, stage: transition, columns }, range.alias);
  }

  const found = author.resolver.requireRelation(name);
  switch (found.kind) {
    case 'composite':
      throw new PgError('wrong_object_type', `"${found.record.name}" is a composite type`, { location: name.location });
    case 'index':
      throw new PgError('wrong_object_type', `"${name.name}" is an index`, { location: range.location });
    case 'system':
      return systemItem(found.relation, range, binding);
    case 'sequence': {
      binding.access(author.role, found.record, 'SELECT');
      const columns = [
        binding.slot('last_value', T.int8),
        binding.slot('log_cnt', T.int8),
        binding.slot('is_called', T.bool),
      ];
      return leafItem({ kind: 'sequence', alias, sequence: found.record, columns }, range.alias);
    }
    case 'relation': {
      const access = binding.access(author.role, found.relation.record, 'SELECT');
      const source = relationSource(found.relation, alias, scope);
      return {
        source: source.kind === 'table' ? readableSource(underOnly(source, range), scope) : source,
        items: [
          relationItem(
            found.relation,
            source.columns.map(columnOf),
            range,
            scope,
            access,
            source.kind === 'table' ? source.rowKey : undefined,
          ),
        ],
      };
    }
  }
}

function slotsOf(relation: Relation, binding: Binding): Slot[] {
  return relation.columns.map(({ name, type, number }) =>
    binding.slot(name, type, { relation: relation.id, column: number }),
  );
}

export function tableSource(table: Table, alias: string, binding: Binding): TableSource {
  return {
    kind: 'table',
    alias,
    relation: table,
    columns: slotsOf(table, binding),
    rowKey: binding.slot('ctid', T.int8),
  };
}

export function underOnly(source: TableSource, { inh }: Pick<RangeVar, 'inh'>): TableSource {
  return !inh && isPartitioned(source.relation) ? { ...source, only: true } : source;
}

export function relationSource(relation: Relation, alias: string, { binding, author }: Scope): LeafSource {
  if (isTable(relation)) return tableSource(relation, alias, binding);
  const columns = slotsOf(relation, binding);
  if (relation.record.subtype === 'connector') {
    return { kind: 'foreign', alias, relation: relation as Relation<ConnectorViewDidget>, columns, role: author.role };
  }
  if (author.views.includes(relation.id)) {
    throw new PgError(
      'invalid_object_definition',
      `infinite recursion detected in rules for relation "${relation.name}"`,
    );
  }
  const view = relation as Relation<LocalViewDidget>;
  const inner = storedAuthor(binding.env, viewRole(view, binding), [...author.views, view.id]);
  const query = bindStoredSelect(view.record.query, binding, inner);
  return {
    kind: 'view',
    alias,
    relation: view,
    columns,
    query: isOn(view, 'security_barrier') ? queryBehindBarrier(query) : query,
  };
}

function isOn({ record }: Relation, option: string): boolean {
  return /^(t|on|y|1)/i.test(record.options?.[option] ?? '');
}

/** The role whose privileges a view's own query runs with. */
export function viewRole(view: Relation, binding: Binding): number {
  return isOn(view, 'security_invoker') ? binding.env.user.id : view.record.owner;
}

/** How names see a table or view whose columns are `columns`. Reading one is noted in `access`. */
export function relationItem(
  relation: Relation,
  columns: ScopeItem['columns'],
  { alias }: Pick<RangeVar, 'alias'>,
  scope: Scope,
  access?: Access,
  rowKey?: Slot,
): ScopeItem {
  const { binding } = scope;
  const noted = columns.map((column, i) => ({
    ...column,
    onUse: () => void access?.columns.add(relation.columns[i].number),
  }));
  return {
    alias: alias?.aliasname ?? relation.name,
    schema: alias ? undefined : relation.schema.name,
    columns: renamed(noted, alias),
    hidden: isTable(relation)
      ? systemColumns(
          relation,
          rowKey,
          columns.map(({ expression }) => expression),
          scope,
        )
      : [],
    rowType: alias?.colnames ? undefined : binding.env.catalog.type({ oid: relation.record.rowType, typmod: -1 }),
  };
}

function systemItem(relation: SystemRelation, { alias }: RangeVar, binding: Binding): FromItem<LeafSource> {
  const visible = relation.columns.map(({ name, type }, i) =>
    binding.slot(name, type, { relation: relation.oid, column: i + 1 }),
  );
  const hidden = relation.hiddenColumns.map(({ name, type }) => binding.slot(name, type));
  const source: LeafSource = {
    kind: 'system',
    alias: alias?.aliasname ?? relation.name,
    relation,
    columns: [...visible, ...hidden],
  };
  const columns = renamed(visible.map(columnOf), alias);
  return {
    source,
    items: [
      { alias: source.alias, schema: alias ? undefined : relation.schema, columns, hidden: hidden.map(columnOf) },
    ],
  };
}

export function bindSample(
  { relation, method: methodName, args = [], repeatable, location }: RangeTableSample,
  scope: Scope,
): FromItem<LeafSource> {
  const { source, items } = bindRelation(nodeAs(relation, 'RangeVar')!, scope);
  if (asWritten(source).kind !== 'table') {
    throw new PgError(
      'feature_not_supported',
      'TABLESAMPLE clause can only be applied to tables and materialized views',
      { location },
    );
  }
  const method = names(methodName).at(-1);
  if (method !== 'system' && method !== 'bernoulli')
    throw new PgError('undefined_object', `tablesample method ${method} does not exist`, { location });
  if (args.length !== 1) {
    throw new PgError(
      'invalid_tablesample_argument',
      `tablesample method ${method} requires 1 argument, not ${args.length}`,
      { location },
    );
  }
  const inner = inClause(scope, 'functions in FROM');
  const percent = coerceArgument(bindExpression(args[0], inner), T.float4, 'TABLESAMPLE', inner);
  const seed: Expression | undefined =
    repeatable && coerceArgument(bindExpression(repeatable, inner), T.float8, 'REPEATABLE', inner);
  const sampled: TableSource = { ...(asWritten(source) as TableSource), sample: { method, percent, seed } };
  return { source: readableSource(sampled, scope), items };
}
