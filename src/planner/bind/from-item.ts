import type { Alias } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { names } from '../parse/syntax.js';
import { reference } from '../tree/build.js';
import type { LeafSource, Source } from '../tree/query.js';
import type { ScopeColumn, ScopeItem } from './scope.js';

/** A FROM item with the names that it brings into scope. The last item offers its columns. */
export interface FromItem<Kind extends Source = Source> {
  readonly source: Kind;
  readonly items: readonly ScopeItem[];
}

/** For sources whose slots go by whatever names the alias gives them. */
export function leafItem(
  bound: LeafSource,
  alias: Alias | undefined,
  traits: Partial<ScopeItem> = {},
): FromItem<LeafSource> {
  const source = { ...bound, columns: renamed(bound.columns, alias) };
  return { source, items: [{ alias: source.alias, columns: source.columns.map(columnOf), ...traits }] };
}

export function columnOf(slot: LeafSource['columns'][number]): ScopeColumn {
  return { name: slot.name, expression: reference(slot) };
}

export function renamed<Column extends { readonly name: string }>(
  columns: readonly Column[],
  alias: Alias | undefined,
): Column[] {
  const given = names(alias?.colnames);
  if (given.length > columns.length) {
    const message = `table "${alias!.aliasname}" has ${columns.length} columns available but ${given.length} columns specified`;
    throw new PgError('invalid_column_reference', message);
  }
  return columns.map((column, i) => (i < given.length ? { ...column, name: given[i] } : column));
}
