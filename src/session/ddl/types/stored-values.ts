import type { Catalog, Column, Table } from '../../../didgets/catalog.js';
import type { PgType } from '../../../types/pg-type.js';

export interface StoredColumn {
  readonly table: Table;
  readonly column: Column;
}

export function isOrDerives(type: PgType, oid: number): boolean {
  return type.oid === oid || (!!type.base && isOrDerives(type.base, oid));
}

function holds(type: PgType, oid: number): boolean {
  const parts = [...(type.element ? [type.element] : []), ...(type.fields ?? []).map((field) => field.type)];
  return isOrDerives(type, oid) || parts.some((part) => holds(part, oid));
}

/** The columns that store values of an enum or a domain, in arrays and records too. */
export function columnsHolding(oid: number, catalog: Catalog): StoredColumn[] {
  return catalog.all('table').flatMap(({ id }) => {
    const table = catalog.relation(id) as Table;
    return table.columns.filter(({ type }) => holds(type, oid)).map((column) => ({ table, column }));
  });
}
