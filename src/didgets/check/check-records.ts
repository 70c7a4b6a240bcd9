import { quoteIdentifier } from '../../types/identifiers.js';
import type { Catalog } from '../catalog.js';
import type { Didget, SchemaDidget } from '../records.js';

export interface Problem {
  readonly object: string;
  readonly problem: string;
}

/** As `table postgres.public.pets`. */
export function describeRecord(catalog: Catalog, record: Didget): string {
  const names: string[] = [];
  for (let each: Didget | undefined = record; each && names.length < 8; each = catalog.get(each.parent)) {
    names.unshift(quoteIdentifier(String(each.name)));
  }
  return `${record.type} ${names.join('.')}`;
}

/** Checks that every record has the others that it needs. The rows of a catalog with problems cannot be read safely. */
export function findRecordProblems(catalog: Catalog): Problem[] {
  return catalog
    .everything()
    .flatMap((record) =>
      [...problemsOf(record, catalog)].map((problem) => ({ object: describeRecord(catalog, record), problem })),
    );
}

function* problemsOf(record: Didget, catalog: Catalog): Generator<string> {
  function* needs(what: string, id: number | undefined, type?: Didget['type']): Generator<string> {
    const found = catalog.get(id ?? 0);
    if (!found || (type && found.type !== type)) yield `its ${what}, Didget ${id}, is missing`;
  }
  if (!(record.parent <= 0)) yield* needs('container', record.parent);
  switch (record.type) {
    case 'table':
    case 'view':
      yield* needs('definition', record.definition, 'schema');
      yield* needs('owner', record.owner, 'role');
      if (record.subtype === 'connector') yield* needs('connector', record.connector, 'connector');
      break;
    case 'index':
      yield* needs('table', record.table, 'table');
      break;
    case 'tag': {
      const table = catalog.get(record.parent);
      const definition = table?.type === 'table' ? catalog.get(table.definition) : undefined;
      if (definition?.type === 'schema' && !definition.columns.some(({ tag }) => tag === record.id))
        yield 'it is no column of its table';
      break;
    }
    case 'schema':
      for (const [what, id, type] of partsOf(record, catalog)) yield* needs(what, id, type);
      for (const { name, type } of record.columns)
        if (!hasType(catalog, type)) yield `the type of column "${name}" is missing`;
      break;
    default:
  }
}

function hasType(catalog: Catalog, type: SchemaDidget['columns'][number]['type']): boolean {
  try {
    return catalog.type(type) !== undefined;
  } catch {
    return false;
  }
}

function* partsOf(definition: SchemaDidget, catalog: Catalog): Generator<[string, number | undefined, Didget['type']]> {
  if (catalog.get(definition.parent)?.type !== 'table') return;
  for (const { name, tag, identity } of definition.columns) {
    yield [`column "${name}"`, tag, 'tag'];
    if (identity) yield [`sequence for column "${name}"`, identity.sequence, 'sequence'];
  }
  for (const constraint of definition.constraints) {
    if (constraint.kind === 'foreign') yield [`table for "${constraint.name}"`, constraint.references.table, 'table'];
    else if (constraint.kind !== 'check') yield [`index for "${constraint.name}"`, constraint.index, 'index'];
  }
}
