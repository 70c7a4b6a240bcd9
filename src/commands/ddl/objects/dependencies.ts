import type { Environment } from '../../../catalog/environment.js';
import { ObjectNamer } from '../../../catalog/object-namer.js';
import type { Catalog } from '../../../didgets/catalog.js';
import { kindName } from '../../../didgets/privileges.js';
import { typeOidsOf } from '../../../didgets/record-types.js';
import type { Dependency, Didget, SchemaDidget, StoredSql, TypeReference } from '../../../didgets/records.js';
import { extensionOfType } from '../../../types/builtin-types.js';
import { FIRST_USER_OID } from '../../../types/pg-type.js';
import { routineTitle } from '../routines/lookup.js';
import { usesOfExtension } from './extension-uses.js';

/** A Didget, or a part of one that can be dropped alone. */
export interface Address extends Dependency {
  /** The default of `column`, or of a domain, and not the thing itself. */
  readonly isDefault?: boolean;
  readonly mapping?: number;
}

export interface Edge {
  readonly dependent: Address;
  /** For a column's or a domain's type, `id` is the type's OID. */
  readonly on: Address;
  /** Whether the dependent goes without CASCADE and without a word. */
  readonly automatic?: boolean;
}

export function addressKey({ id, column, constraint, isDefault, mapping }: Address): string {
  return [id, column, constraint, isDefault, mapping].join();
}

/** Whether dropping `whole` takes `part` with it. */
export function contains(whole: Address, part: Address): boolean {
  if (whole.id !== part.id) return false;
  if (whole.isDefault || whole.constraint || whole.mapping) return addressKey(whole) === addressKey(part);
  return whole.column === undefined || whole.column === part.column;
}

/** What is `automatic` of `own`: a check goes with any column of its table that it reads. */
function uses(dependent: Address, stored: StoredSql | undefined, own?: number): Edge[] {
  return (stored?.dependencies ?? []).map((on) => ({ dependent, on, automatic: on.id === own }));
}

function hasType(dependent: Address, { oid, collation }: TypeReference): Edge[] {
  const used = [oid, collation ?? 0].filter((id) => id >= FIRST_USER_OID || extensionOfType(id));
  return used.map((id) => ({ dependent, on: { id } }));
}

function partOf(dependent: Address, id: number | undefined): Edge[] {
  return id ? [{ dependent, on: { id }, automatic: true }] : [];
}

function onColumns(dependent: Address, id: number, columns: readonly number[], automatic: boolean): Edge[] {
  return columns.map((column) => ({ dependent, on: { id, column }, automatic }));
}

function edgesOfDefinition({ parent: id, columns, constraints }: SchemaDidget): Edge[] {
  const ofColumns = columns.flatMap(({ number: column, type, generated, default: given }) => [
    ...hasType({ id, column }, type),
    ...uses({ id, column }, generated),
    ...uses({ id, column, isDefault: true }, given),
  ]);
  const ofConstraints = constraints.flatMap((constraint) => {
    const dependent = { id, constraint: constraint.id };
    if (constraint.kind === 'check') return uses(dependent, constraint.expression, id);
    const own = onColumns(dependent, id, constraint.columns, true);
    if (constraint.kind !== 'foreign') {
      const index = { id: constraint.index };
      return [...own, { dependent: index, on: dependent, automatic: true }, { dependent, on: index, automatic: true }];
    }
    const { table, columns: referenced, index } = constraint.references;
    return [...own, ...onColumns(dependent, table, referenced, false), { dependent, on: { id: index } }];
  });
  return [...ofColumns, ...ofConstraints];
}

function edgesOf(record: Didget): Edge[] {
  const dependent = { id: record.id };
  const inSchema = { dependent, on: { id: record.parent } };
  switch (record.type) {
    case 'schema':
      if (record.subtype === 'definition') return edgesOfDefinition(record);
      return [
        inSchema,
        ...edgesOfDefinition({ ...record, parent: 0 }).flatMap(({ on }) => (on.id === 0 ? [] : [{ dependent, on }])),
      ];
    case 'table': {
      const keys = record.partitionBy?.keys
        .flatMap(({ expression }) => uses(dependent, expression))
        .filter(({ on }) => on.id !== record.id);
      return [
        inSchema,
        ...uses(dependent, record.query),
        ...(keys ?? []),
        ...partOf(dependent, record.partitionOf?.table),
        ...(record.storedOn ? [{ dependent, on: { id: record.storedOn.server } }] : []),
      ];
    }
    case 'view':
      if (record.subtype === 'local') return [inSchema, ...uses(dependent, record.query)];
      return [inSchema, { dependent, on: { id: record.connector } }];
    case 'index': {
      const columns = [...record.keys.flatMap(({ column }) => column ?? []), ...(record.include ?? [])];
      const stored = [...record.keys.map(({ expression }) => expression), record.predicate];
      return [
        ...onColumns(dependent, record.table, columns, true),
        ...partOf(dependent, record.partitionOf),
        ...record.keys.flatMap(({ type }) => (type.collation ? [{ dependent, on: { id: type.collation } }] : [])),
        ...stored.flatMap((sql) => uses(dependent, sql, record.table)),
      ];
    }
    case 'words':
      if (record.subtype === 'files') return uses(dependent, record.query);
      return onColumns(dependent, record.table, [record.column, record.keyColumn], true);
    case 'sequence':
      return record.ownedBy ? onColumns(dependent, record.ownedBy.table, [record.ownedBy.column], true) : [inSchema];
    case 'type':
      if (record.subtype === 'enum') return [inSchema];
      if (record.subtype === 'composite')
        return [
          inSchema,
          ...record.attributes.flatMap(({ number, type }) => hasType({ ...dependent, column: number }, type)),
        ];
      return [
        inSchema,
        ...hasType(dependent, record.base),
        ...uses(dependent, record.default),
        ...record.checks.flatMap(({ id, expression }) => uses({ ...dependent, constraint: id }, expression)),
      ];
    case 'routine': {
      const { transition, final, combine, state } = record.aggregate ?? {};
      const types = [record.returns, ...record.parameters.map(({ type }) => type), ...(state ? [state] : [])];
      const named = [
        ...(record.atomic?.dependencies ?? []),
        ...[transition, final, combine].flatMap((id) => (id ? { id } : [])),
      ];
      return [
        inSchema,
        ...types.flatMap((type) => hasType(dependent, type)),
        ...record.parameters.flatMap((parameter) => uses(dependent, parameter.default)),
        ...named.map((on) => ({ dependent, on })),
      ];
    }
    case 'sqlTrigger':
      return [
        { dependent, on: { id: record.parent }, automatic: true },
        { dependent, on: { id: record.routine } },
        ...onColumns(dependent, record.parent, record.columns ?? [], false),
        ...uses(dependent, record.when),
      ];
    case 'policy':
      return [
        { dependent, on: { id: record.parent }, automatic: true },
        ...uses(dependent, record.using),
        ...uses(dependent, record.check),
      ];
    case 'published':
      if (record.subtype === 'member schema') return partOf(dependent, record.schema);
      return [
        ...partOf(dependent, record.table),
        ...onColumns(dependent, record.table, record.columns ?? [], false),
        ...uses(dependent, record.filter).filter(({ on }) => on.column),
      ];
    case 'collation':
      return [inSchema];
    case 'extension':
      return [{ dependent, on: { id: record.schema } }];
    case 'connector':
      return record.mappings.map(({ id }) => ({ dependent: { ...dependent, mapping: id }, on: dependent }));
    default:
      return [];
  }
}

const DEPENDING_TYPES = [
  'schema',
  'table',
  'view',
  'index',
  'sequence',
  'type',
  'connector',
  'words',
  'routine',
  'sqlTrigger',
  'policy',
  'extension',
  'collation',
  'published',
] as const;
const edgesByRecord = new WeakMap<Didget, Edge[]>();
const graphs = new WeakMap<Catalog, Map<number, Edge[]>>();

function graphOf(catalog: Catalog): Map<number, Edge[]> {
  let graph = graphs.get(catalog);
  if (graph) return graph;
  graphs.set(catalog, (graph = new Map<number, Edge[]>()));
  for (const record of DEPENDING_TYPES.flatMap((type): readonly Didget[] => catalog.all(type))) {
    if (!edgesByRecord.has(record)) edgesByRecord.set(record, edgesOf(record));
    for (const edge of edgesByRecord.get(record)!) {
      if (!graph.get(edge.on.id)?.push(edge)) graph.set(edge.on.id, [edge]);
    }
  }
  return graph;
}

/** The edges that end at an object or at a part of it, oldest dependent first. */
export function dependentsOf(catalog: Catalog, target: Address): Edge[] {
  const record = catalog.get(target.id);
  const isWhole = contains(target, { id: target.id });
  const ids = new Set([target.id, ...(record && isWhole ? typeOidsOf(record) : [])]);
  const age = ({ dependent }: Edge): number => dependent.constraint ?? dependent.mapping ?? dependent.id;
  const edges = [...ids].flatMap((id) => graphOf(catalog).get(id) ?? []);
  if (record?.type === 'extension') edges.push(...usesOfExtension(catalog, record, graphOf(catalog)));
  return edges
    .filter(({ on }) => isWhole || contains(target, on))
    .sort((a, b) => age(a) - age(b) || (b.dependent.column ?? 0) - (a.dependent.column ?? 0));
}

/** As Postgres's messages name it: `column a of table t`. */
export function describe(address: Address, env: Environment): string {
  const { catalog } = env;
  const namer = new ObjectNamer(env);
  const record = catalog.get(address.id)!;
  if (record.type === 'routine') return `function ${routineTitle(record, env)}`;
  if (record.type === 'sqlTrigger' || record.type === 'policy')
    return `${kindName(record)} ${record.name} on ${describe({ id: record.parent }, env)}`;
  if (record.type === 'published')
    return `publication of ${describe({ id: Number(record.name) }, env)} in ${describe({ id: record.parent }, env)}`;
  if (record.type === 'connector') {
    const mapping = record.mappings.find(({ id }) => id === address.mapping);
    if (!mapping) return `server ${record.name}`;
    return `user mapping for ${catalog.get(mapping.role)?.name ?? 'public'} on server ${record.name}`;
  }
  if (record.type === 'type') {
    const attribute =
      record.subtype === 'composite' && record.attributes.find(({ number }) => number === address.column);
    if (attribute) return `column ${attribute.name} of composite type ${record.name}`;
    const check = record.subtype === 'domain' && record.checks.find(({ id }) => id === address.constraint);
    return check ? `constraint ${check.name}` : `type ${namer.type(catalog.type({ oid: record.id, typmod: -1 })!)}`;
  }
  const whole = `${kindName(record)} ${namer.relation(record.id) ?? record.name}`;
  const relation = catalog.relation(record.id);
  const constraint = relation?.constraints.find(({ id }) => id === address.constraint);
  if (constraint) return `constraint ${constraint.name} on ${whole}`;
  const column = relation?.columns.find(({ number }) => number === address.column);
  return column ? `${address.isDefault ? 'default value for ' : ''}column ${column.name} of ${whole}` : whole;
}
