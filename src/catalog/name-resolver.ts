import type { Relation } from '../didgets/catalog.js';
import { hasPrivilege, requireSchemaPrivilege } from '../didgets/privileges.js';
import type { IndexDidget, SequenceDidget, SetDidget } from '../didgets/records.js';
import type { CompositeDidget } from '../didgets/type-records.js';
import { builtinTypeByName } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import { arrayOf, type PgType } from '../types/pg-type.js';
import { compositeNamed } from './composite-types.js';
import type { Environment } from './environment.js';
import { builtinTypeSchema } from './extension-types.js';
import type { SystemRelation } from './system-relation.js';
import { findSystemRelation, SYSTEM_SCHEMAS, systemRelationByAlias } from './system-relations.js';

export const TEMPORARY_SCHEMA = 'pg_temp';

export interface QualifiedName {
  readonly database?: string;
  readonly schema?: string;
  readonly name: string;
  readonly location?: number;
}

/** A system schema has no record. */
export interface Schema {
  readonly oid: number;
  readonly name: string;
  readonly record?: SetDidget;
}

/** Whatever has a row in pg_class. */
export type FoundRelation = { readonly oid: number } & (
  | { readonly kind: 'relation'; readonly relation: Relation }
  | { readonly kind: 'system'; readonly relation: SystemRelation }
  | { readonly kind: 'sequence'; readonly record: SequenceDidget }
  | { readonly kind: 'index'; readonly record: IndexDidget }
  | { readonly kind: 'composite'; readonly record: CompositeDidget }
);

export function qualifiedName(parts: readonly string[], location?: number): QualifiedName {
  if (parts.length > 3) {
    throw new PgError('syntax_error', `improper qualified name (too many dotted names): ${parts.join('.')}`, {
      location,
    });
  }
  const [name, schema, database] = [...parts].reverse();
  return { database, schema, name, location };
}

/** The name in a parsed RangeVar. */
export function relationName(range: {
  catalogname?: string;
  schemaname?: string;
  relname?: string;
  location?: number;
}): QualifiedName {
  return { database: range.catalogname, schema: range.schemaname, name: range.relname ?? '', location: range.location };
}

export function displayName({ schema, name }: QualifiedName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

/** Finds what a name means under a session's search path. */
export class NameResolver {
  /** `checkUsage` is off for stored SQL, whose names were checked when it was saved. */
  constructor(
    private readonly env: Pick<Environment, 'catalog' | 'database' | 'user' | 'searchPath'>,
    private readonly checkUsage = true,
  ) {}

  findSchema(name: string): Schema | undefined {
    const system = SYSTEM_SCHEMAS.find((schema) => schema.name === name);
    if (system) return system;
    const record = this.env.catalog.find(this.env.database.id, name, 'set');
    return record && { oid: record.id, name, record };
  }

  requireSchema(name: string, location?: number): Schema {
    const schema = this.findSchema(name);
    if (!schema) throw new PgError('invalid_schema_name', `schema "${name}" does not exist`, { location });
    return schema;
  }

  /** The schemas of the search path that exist and may be used. `implicit` adds pg_temp and pg_catalog in front. */
  visibleSchemas(implicit = true): Schema[] {
    const { searchPath, catalog, user } = this.env;
    const added = implicit ? [TEMPORARY_SCHEMA, 'pg_catalog'].filter((name) => !searchPath.includes(name)) : [];
    return [...new Set([...added, ...searchPath])]
      .flatMap((name) => this.findSchema(name) ?? [])
      .filter(({ record }) => record?.subtype !== 'schema' || hasPrivilege(catalog, user.id, record, 'USAGE'));
  }

  /** Where to look for a name: its own schema, or else the search path. */
  schemasFor(name: QualifiedName): Schema[] {
    this.checkDatabase(name);
    if (name.schema === undefined) return this.visibleSchemas();
    const schema = this.findSchema(name.schema);
    if (this.checkUsage && schema?.record?.subtype === 'schema') {
      requireSchemaPrivilege(this.env.catalog, this.env.user.id, schema.record, 'USAGE', name.location);
    }
    return schema ? [schema] : [];
  }

  /** The schema that a new object of this name goes in. The caller checks CREATE, and makes pg_temp when it is absent. */
  creationSchema(name: QualifiedName): SetDidget {
    this.checkDatabase(name);
    const schema =
      name.schema === undefined ? this.visibleSchemas(false).at(0) : this.requireSchema(name.schema, name.location);
    if (!schema) {
      throw new PgError('invalid_schema_name', 'no schema has been selected to create in', { location: name.location });
    }
    if (schema.record) return schema.record;
    throw new PgError('insufficient_privilege', `permission denied to create "${schema.name}.${name.name}"`, {
      detail: 'System catalog modifications are currently disallowed.',
    });
  }

  findRelation(name: QualifiedName): FoundRelation | undefined {
    const { catalog } = this.env;
    for (const schema of this.schemasFor(name)) {
      const system = schema.record ? undefined : findSystemRelation(schema.name, name.name);
      if (system) return { kind: 'system', oid: system.oid, relation: system };
      const record = schema.record && catalog.find(schema.oid, name.name, 'table', 'view', 'sequence', 'index');
      if (record?.type === 'sequence') return { kind: 'sequence', oid: record.id, record };
      if (record?.type === 'index') return { kind: 'index', oid: record.id, record };
      if (record) return { kind: 'relation', oid: record.id, relation: catalog.relation(record.id)! };
      const composite = compositeNamed(catalog, schema.oid, name.name);
      if (composite) return { kind: 'composite', oid: composite.relation, record: composite };
    }
    const aliased = systemRelationByAlias(name.name);
    return aliased && this.schemasFor(name).length > 0
      ? { kind: 'system', oid: aliased.oid, relation: aliased }
      : undefined;
  }

  requireRelation(name: QualifiedName): FoundRelation {
    const found = this.findRelation(name);
    if (found) return found;
    throw new PgError('undefined_table', `relation "${displayName(name)}" does not exist`, { location: name.location });
  }

  findType(name: QualifiedName): PgType | undefined {
    for (const schema of this.schemasFor(name)) {
      const type = this.typeIn(schema, name.name);
      if (type) return type;
      const element = name.name.startsWith('_') ? this.typeIn(schema, name.name.slice(1)) : undefined;
      if (element?.arrayOid) return arrayOf(element);
    }
    return undefined;
  }

  private typeIn(schema: Schema, name: string): PgType | undefined {
    const builtin = builtinTypeByName(name);
    if (builtin && builtinTypeSchema(this.env, builtin.oid) === schema.oid) return builtin;
    if (!schema.record) return undefined;
    const record = this.env.catalog.find(schema.oid, name, 'type', 'table', 'view');
    return record && this.env.catalog.type({ oid: record.type === 'type' ? record.id : record.rowType, typmod: -1 });
  }

  private checkDatabase(name: QualifiedName): void {
    if (name.database === undefined || name.database === this.env.database.name) return;
    const whole = `${name.database}.${displayName(name)}`;
    throw new PgError('feature_not_supported', `cross-database references are not implemented: "${whole}"`, {
      location: name.location,
    });
  }
}
