import type { ColumnRef } from '@pgsql/types';
import { recordOf } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { names } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import { bindExpression } from './descend.js';
import { outward, useColumn, type Scope, type ScopeColumn, type ScopeItem } from './scope.js';
import { visibleRoutines } from './visible-routines.js';

export function isStar({ fields }: ColumnRef): boolean {
  return 'A_Star' in fields!.at(-1)!;
}

export function bindColumnReference(node: ColumnRef, scope: Scope): Expression {
  const { location } = node;
  const parts = names(node.fields);
  if (isStar(node)) return wholeRow(requireItem(parts, scope, location), location);

  const name = parts.pop()!;
  if (scope.clause === 'DEFAULT expressions') {
    throw new PgError('feature_not_supported', 'cannot use column reference in DEFAULT expression', { location });
  }
  if (parts.length > 0) {
    const column = columnAmong([requireItem(parts, scope, location)], name, location);
    if (column) return useColumn(column, location);
    // `t.f` is also a way to write `f(t)`.
    if (visibleRoutines({ name }, scope).some(({ record, args }) => record && args[0]?.kind === 'record')) {
      const row = { ColumnRef: { fields: [...node.fields!.slice(0, -1), { A_Star: {} }], location } };
      return bindExpression({ FuncCall: { funcname: node.fields!.slice(-1), args: [row], location } }, scope);
    }
    throw new PgError('undefined_column', `column ${parts.at(-1)}.${name} does not exist`, { location });
  }
  for (const around of outward(scope)) {
    const column = localColumn(around, name, location);
    if (column) return useColumn(column, location);
  }
  const item = findItem([name], scope, location);
  if (item) return item.scalar ? useColumn(item.columns[0], location) : wholeRow(item, location);
  throw new PgError('undefined_column', `column "${name}" does not exist`, { hint: nearMiss(name, scope), location });
}

/** The column of this name among the FROM items of one query. */
export function localColumn(scope: Scope, name: string, location?: number): ScopeColumn | undefined {
  return columnAmong(
    scope.items.filter((item) => !item.qualifiedOnly),
    name,
    location,
  );
}

function columnAmong(items: readonly ScopeItem[], name: string, location?: number): ScopeColumn | undefined {
  let found: ScopeColumn | undefined;
  for (const item of items) {
    const visible = item.columns.filter((column) => column.name === name);
    for (const column of visible.length > 0 ? visible : (item.hidden?.filter((hidden) => hidden.name === name) ?? [])) {
      if (found) throw new PgError('ambiguous_column', `column reference "${name}" is ambiguous`, { location });
      checkReadable(item, location);
      found = column;
    }
  }
  return found;
}

function findItem(parts: readonly string[], scope: Scope, location?: number): ScopeItem | undefined {
  const [alias, schema, database, extra] = [...parts].reverse();
  if (extra !== undefined)
    throw new PgError('syntax_error', `improper qualified name (too many dotted names): ${parts.join('.')}`, {
      location,
    });
  if (database !== undefined && database !== scope.binding.env.database.name) {
    throw new PgError('feature_not_supported', `cross-database references are not implemented: ${parts.join('.')}`, {
      location,
    });
  }
  for (const { items } of outward(scope)) {
    const found = items.filter((item) => item.alias === alias && (schema === undefined || item.schema === schema));
    if (found.length > 1) throw new PgError('ambiguous_alias', `table reference "${alias}" is ambiguous`, { location });
    if (found.length === 1) return checkReadable(found[0], location);
  }
  return undefined;
}

export function requireItem(parts: readonly string[], scope: Scope, location?: number): ScopeItem {
  const item = findItem(parts, scope, location);
  if (item) return item;
  const name = parts.at(-1);
  const sources = [...outward(scope)].flatMap(({ level }) => level.sources);
  const renamed = sources.find(
    (source) => 'relation' in source && source.relation.name === name && source.alias !== name,
  );
  const wrong = renamed !== undefined || sources.some((source) => source.alias === name);
  throw new PgError(
    'undefined_table',
    `${wrong ? 'invalid reference to' : 'missing'} FROM-clause entry for table "${name}"`,
    {
      hint: renamed && `Perhaps you meant to reference the table alias "${renamed.alias}".`,
      location,
    },
  );
}

function checkReadable(item: ScopeItem, location?: number): ScopeItem {
  if (!item.forbidden) return item;
  throw new PgError('invalid_column_reference', `invalid reference to FROM-clause entry for table "${item.alias}"`, {
    location,
  });
}

function wholeRow(item: ScopeItem, location?: number): Expression {
  const args = item.columns.map((column) => useColumn(column));
  const type = item.rowType ?? recordOf(item.columns.map(({ name, expression }) => ({ name, type: expression.type })));
  return { kind: 'wholeRow', type, alias: item.alias!, args, nullable: item.nullable ?? false, location };
}

/** Imported names differ from their sources' in case and punctuation, which is the usual slip. */
function nearMiss(name: string, scope: Scope): string | undefined {
  const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  for (const { alias, columns } of scope.items) {
    const column = alias && columns.find((candidate) => letters(candidate.name) === letters(name));
    if (column) return `Perhaps you meant to reference the column "${alias}.${column.name}".`;
  }
  return undefined;
}
