import type { Environment } from '../../../catalog/environment.js';
import { TEMPORARY_SCHEMA } from '../../../catalog/name-resolver.js';
import type { Catalog, Column, Relation, Table } from '../../../didgets/catalog.js';
import { kindName } from '../../../didgets/privileges.js';
import { typeOidsOf } from '../../../didgets/record-types.js';
import type { SchemaDidget } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import { holdsType, type PgType } from '../../../types/pg-type.js';
import { isTemporary } from '../definition.js';

/** The columns that store values of a type, in arrays and records too. */
export function columnsHolding(oid: number, catalog: Catalog): { table: Table; column: Column }[] {
  return catalog.all('table').flatMap(({ id }) => {
    const table = catalog.relation(id) as Table;
    return table.columns.filter(({ type }) => holdsType(type, oid)).map((column) => ({ table, column }));
  });
}

export function refuseSelfMembership({ name, record }: Relation, type: PgType): void {
  if (holdsType(type, record.rowType))
    throw new PgError('invalid_table_definition', `composite type ${name} cannot be made a member of itself`);
}

/** What outlives the session must not lean on what does not. */
export function refuseTemporaryParts({ parent, columns, constraints }: SchemaDidget, env: Environment): void {
  const { catalog, database } = env;
  const schema = catalog.find(database.id, TEMPORARY_SCHEMA, 'set');
  if (!schema || isTemporary(env, catalog.get(parent))) return;
  const stored = [
    ...columns.flatMap((column) => [column.default, column.generated]),
    ...constraints.map((each) => (each.kind === 'check' ? each.expression : undefined)),
  ];
  const used = new Set([
    ...columns.map(({ type }) => type.oid),
    ...stored.flatMap((sql) => sql?.dependencies.map(({ id }) => id) ?? []),
  ]);
  const part = catalog
    .children(schema.id)
    .find((record) => [record.id, ...typeOidsOf(record)].some((id) => used.has(id)));
  if (part)
    throw new PgError(
      'feature_not_supported',
      `a permanent relation cannot depend on temporary ${kindName(part)} ${part.name}`,
    );
}
