import type { SourceColumn, SourceEnum } from '../../connectors/connector.js';
import { foldName, freeName } from '../../types/local-names.js';
import type { ColumnDefinition, ConnectorViewDidget, DidgetOf, EnumDidget, SetDidget } from '../../didgets/records.js';
import { arrayOf, type PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import { placement } from '../ddl/objects/placement.js';
import type { Draft } from './draft.js';

/** A source's column under its local name. `type` is set when it is to be read as other than its own. */
export interface InferredColumn {
  readonly name: string;
  readonly source: SourceColumn;
  readonly type?: PgType;
}

type ViewDescription = Pick<ConnectorViewDidget, 'name' | 'connector' | 'options' | 'comment'>;

/** Drafts a connector view whose columns are the source's. */
export function draftConnectorView(
  draft: Draft,
  schema: SetDidget,
  description: ViewDescription,
  inferred: readonly InferredColumn[],
  enumSchema = schema,
): ConnectorViewDidget {
  const columns = inferred.map((column, index) => columnDefinition(draft, enumSchema, column, index + 1));
  const sourceColumns = inferred.map(({ source }) => [source.name, sourceTypeName(source)] as const);
  return draftView(draft, schema, { ...description, sourceColumns }, columns);
}

export function draftView(
  draft: Draft,
  schema: SetDidget,
  description: ViewDescription & Pick<ConnectorViewDidget, 'sourceColumns'>,
  columns: readonly ColumnDefinition[],
): ConnectorViewDidget {
  const place = placement(description.name, schema, 'tables', draft.env);
  const { owner } = place;
  const [id, arrayType, rowType, definition] = [0, 1, 2, 3].map(() => draft.newId());
  const parts = { id, arrayType, rowType, definition, ...place };
  const view: ConnectorViewDidget = { ...description, ...parts, type: 'view', subtype: 'connector' };
  draft.put(view, {
    ...{ id: definition, type: 'schema', subtype: 'definition', name: view.name, parent: id, owner },
    ...{ columns, lastColumn: columns.length, constraints: [] },
  });
  return view;
}

/** Never NOT NULL, which nothing here could enforce: a source's zero date is read as NULL. */
export function columnDefinition(
  draft: Draft,
  schema: SetDidget,
  column: InferredColumn,
  number: number,
): ColumnDefinition {
  const { name, source } = column;
  const { oid, typmod } = column.type ?? localType(draft, schema, source);
  const options = name === source.name ? undefined : { column_name: source.name };
  return { number, name, type: { oid, typmod }, options, comment: source.comment };
}

export function sourceTypeName({ type, enum: labelled, declared }: SourceColumn): string {
  return labelled ? declared : formatType(type);
}

function localType(draft: Draft, schema: SetDidget, source: SourceColumn): PgType {
  if (!source.enum) return source.type;
  const oid = localEnum(draft, schema, source.enum);
  const type = draft.catalog.type({ oid, typmod: -1 })!;
  return source.type.element ? arrayOf(type) : type;
}

/** The enum of that name and those labels in the schema, drafted if there is none. */
function localEnum(draft: Draft, schema: SetDidget, { name: given, labels }: SourceEnum): number {
  const named = (name: string): DidgetOf<'type' | 'table' | 'view'> | undefined =>
    draft.catalog.find(schema.id, name, 'type', 'table', 'view');
  const name = freeName(foldName(given), (candidate) => {
    const other = named(candidate);
    return other !== undefined && !(other.subtype === 'enum' && sameLabels(other, labels));
  });
  const found = named(name);
  if (found) return found.id;
  const record: EnumDidget = {
    ...{ id: draft.newId(), arrayType: draft.newId(), type: 'type', subtype: 'enum' },
    ...{ name, parent: schema.id, owner: draft.env.user.id },
    labels: labels.map((label, index) => ({ id: draft.newId(), label, order: index + 1 })),
  };
  draft.put(record);
  return record.id;
}

function sameLabels(record: EnumDidget, labels: readonly string[]): boolean {
  return JSON.stringify(record.labels.map(({ label }) => label)) === JSON.stringify(labels);
}
