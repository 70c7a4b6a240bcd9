import { Map as SharedMap, Set as SharedSet } from 'immutable';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Catalog, Column, Relation, Table } from './catalog.js';
import { builtinType, columnType, definedType, typeOidsOf } from './record-types.js';
import type { Didget, DidgetOf, TypeReference } from './records.js';

/** Records by id; null stands for one that is removed. */
export type RecordChanges = Iterable<readonly [number, Didget | null]>;

let lastVersion = 0;

/** Versions are unique in the process, and above `floor`, so that they also grow from one run to the next. */
export function nextVersion(floor = 0): number {
  return (lastVersion = Math.max(lastVersion, floor) + 1);
}

/** The keys under which a record can be looked up. */
function keysOf(record: Didget): string[] {
  const keys = [`child ${record.parent}`, `name ${record.parent} ${record.name}`, `all ${record.type}`];
  for (const oid of typeOidsOf(record)) keys.push(`type ${oid}`);
  if (record.subtype === 'materialized') keys.push('materialized');
  if (record.subtype === 'domain' && record.type === 'type')
    keys.push(...record.checks.map(({ name }) => `constraint ${name}`));
  if (record.type === 'sqlTrigger' || record.type === 'policy') keys.push(`${record.type} ${record.parent}`);
  if (record.type === 'index') keys.push(`index ${record.table}`);
  if (record.type === 'schema') {
    for (const constraint of record.constraints) {
      keys.push(`constraint ${constraint.name}`);
      if (constraint.kind === 'foreign') keys.push(`reference ${constraint.references.table}`);
    }
  }
  return keys;
}

/** A catalog that shares its structure with the one it was made from, so a change costs the same at any size. */
export class RecordCatalog implements Catalog {
  private readonly lists = new Map<string, readonly Didget[]>();
  private readonly relations = new Map<number, Relation>();
  private readonly types = new Map<number, PgType | undefined>();

  constructor(
    readonly version = 0,
    private readonly records = SharedMap<number, Didget>(),
    private readonly index = SharedMap<string, SharedSet<number>>(),
  ) {}

  with(changes: RecordChanges, version = nextVersion()): RecordCatalog {
    const records = this.records.asMutable();
    const index = this.index.asMutable();
    for (const [id, record] of changes) {
      const old = records.get(id);
      for (const key of old ? keysOf(old) : []) {
        const rest = index.get(key)?.delete(id);
        if (rest?.size) index.set(key, rest);
        else index.delete(key);
      }
      if (record) records.set(id, record);
      else records.delete(id);
      for (const key of record ? keysOf(record) : []) index.set(key, (index.get(key) ?? SharedSet()).add(id));
    }
    return new RecordCatalog(version, records.asImmutable(), index.asImmutable());
  }

  get(id: number): Didget | undefined {
    return this.records.get(id);
  }

  require<Type extends Didget['type']>(id: number, type: Type): DidgetOf<Type> {
    const record = this.get(id);
    if (record?.type !== type) throw new PgError('internal_error', `lookup failed for ${type} ${id}`);
    return record as DidgetOf<Type>;
  }

  find<Type extends Didget['type']>(parent: number, name: string, ...types: Type[]): DidgetOf<Type> | undefined {
    return this.list(`name ${parent} ${name}`).find((record): record is DidgetOf<Type> =>
      types.includes(record.type as Type),
    );
  }

  routinesNamed(schema: number, name: string): readonly DidgetOf<'routine'>[] {
    return this.list(`name ${schema} ${name}`).filter((record) => record.type === 'routine');
  }

  attachedTo<Type extends 'sqlTrigger' | 'policy'>(relation: number, type: Type): readonly DidgetOf<Type>[] {
    return this.list(`${type} ${relation}`) as readonly DidgetOf<Type>[];
  }

  children(parent: number): readonly Didget[] {
    return this.list(`child ${parent}`);
  }

  everything(): readonly Didget[] {
    return [...this.records.values()].sort((a, b) => a.id - b.id);
  }

  all<Type extends Didget['type']>(type: Type): readonly DidgetOf<Type>[] {
    return this.list(`all ${type}`) as readonly DidgetOf<Type>[];
  }

  materializedViews(): readonly DidgetOf<'table'>[] {
    return this.list('materialized') as readonly DidgetOf<'table'>[];
  }

  withConstraint(name: string): readonly Didget[] {
    return this.list(`constraint ${name}`);
  }

  indexesOf(table: number): readonly DidgetOf<'index'>[] {
    return this.list(`index ${table}`) as readonly DidgetOf<'index'>[];
  }

  relation(id: number): Relation | undefined {
    const known = this.relations.get(id);
    if (known) return known;
    const record = this.get(id);
    if (record?.type !== 'table' && record?.type !== 'view') return undefined;
    const { columns, constraints } = this.require(record.definition, 'schema');
    let typed: readonly Column[] | undefined;
    const resolve = (): readonly Column[] =>
      columns.map((column) => ({ ...column, type: columnType(this, column.type, this.get(column.tag ?? 0)) }));
    const relation: Relation = {
      id,
      name: record.name,
      record,
      schema: this.require(record.parent, 'set'),
      // A list of all relations does not pay for their columns.
      get columns() {
        return (typed ??= resolve());
      },
      constraints,
      indexes: this.indexesOf(id),
    };
    this.relations.set(id, relation);
    return relation;
  }

  type(reference: TypeReference): PgType | undefined {
    const builtin = builtinType(reference);
    if (builtin) return builtin;
    const { oid } = reference;
    const [record] = this.list(`type ${oid}`);
    if (record && !this.types.has(oid)) this.types.set(oid, definedType(this, record, oid));
    return this.types.get(oid);
  }

  referencesTo(table: number): ReturnType<Catalog['referencesTo']> {
    return this.list(`reference ${table}`)
      .flatMap(({ parent }) => {
        const referencing = this.relation(parent) as Table;
        return referencing.constraints.flatMap((constraint) =>
          constraint.kind === 'foreign' && constraint.references.table === table
            ? [{ table: referencing, constraint }]
            : [],
        );
      })
      .sort((a, b) => a.constraint.id - b.constraint.id);
  }

  /** Whether a record is a temporary schema or lies in one. */
  isTemporary(record: Didget): boolean {
    const parent = this.get(record.parent);
    return record.subtype === 'temporary' || (parent !== undefined && this.isTemporary(parent));
  }

  private list(key: string): readonly Didget[] {
    const ids = this.index.get(key);
    if (!ids) return [];
    let records = this.lists.get(key);
    if (!records) {
      records = [...ids].sort((a, b) => a - b).map((id) => this.records.get(id)!);
      this.lists.set(key, records);
    }
    return records;
  }
}
