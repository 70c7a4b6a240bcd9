import type { Didget } from '../didgets/records.js';
import { builtinTypeByName, builtinTypeByOid, extensionOfType } from '../types/builtin-types.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { FIRST_USER_OID, type PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import { compositeNamed, compositeTypes } from './composite-types.js';
import { contentsOf, recordOf, schemaName } from './contents.js';
import type { Environment } from './environment.js';
import { builtinTypeSchema, extensionHolding } from './extension-types.js';
import { NameResolver, type Schema } from './name-resolver.js';
import { findSystemRelation, systemRelationByOid } from './system-relations.js';
import { systemRelationOfType } from './system-row-types.js';

export type Qualify = 'always' | 'when needed';
export type NamingScope = Pick<Environment, 'catalog' | 'database' | 'user' | 'searchPath' | 'planner'>;

export interface ObjectName {
  readonly schema: string;
  readonly name: string;
}

export function qualified({ schema, name }: ObjectName): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

/** Gives the current name of an object, as SQL that finds it again. The reverse of NameResolver. */
export class ObjectNamer {
  private path?: readonly Schema[];

  constructor(
    readonly env: NamingScope,
    private readonly qualify: Qualify = 'when needed',
  ) {}

  relationName(oid: number): ObjectName | undefined {
    if (oid < FIRST_USER_OID) return systemRelationByOid(oid);
    const record =
      recordOf(this.env, oid, 'table', 'view', 'sequence', 'index') ??
      compositeTypes(this.env).find(({ relation }) => relation === oid);
    return record && { schema: schemaName(this.env.catalog, record), name: record.name };
  }

  relation(oid: number): string | undefined {
    const name = this.relationName(oid);
    if (!name) return undefined;
    return this.qualify === 'when needed' && this.isRelationVisible(name)
      ? quoteIdentifier(name.name)
      : qualified(name);
  }

  isRelationVisible({ schema, name }: ObjectName): boolean {
    const holds = ({ oid, record, name: home }: Schema): unknown =>
      record
        ? (this.env.catalog.find(oid, name, 'table', 'view', 'sequence', 'index') ??
          compositeNamed(this.env.catalog, oid, name))
        : findSystemRelation(home, name);
    return this.searchPath().find(holds)?.name === schema;
  }

  /** For an array, the name of its element. */
  typeName(oid: number): ObjectName | undefined {
    const builtin = builtinTypeByOid(oid);
    const home = this.env.catalog.get(extensionHolding(this.env, oid)?.schema ?? 0);
    if (builtin) return { schema: home?.name ?? 'pg_catalog', name: builtin.name };
    const system = systemRelationOfType(oid);
    if (system) return system;
    const record = recordOf(this.env, oid, 'type') ?? contentsOf(this.env).typeRecords.get(oid);
    return record && { schema: schemaName(this.env.catalog, record), name: record.name };
  }

  isTypeVisible({ schema, name }: ObjectName): boolean {
    const builtin = builtinTypeByName(name);
    const home = builtin && builtinTypeSchema(this.env, builtin.oid);
    const holds = ({ oid, name: holder }: Schema): unknown =>
      findSystemRelation(holder, name) !== undefined ||
      oid === home ||
      this.env.catalog.find(oid, name, 'type', 'table', 'view');
    return this.searchPath().find(holds)?.name === schema;
  }

  /** With its modifier. `character` alone would mean `character(1)`, so the type with no length is `bpchar`. */
  type(type: PgType): string {
    if (type.element && !type.vector && !type.base) return `${this.type(type.element)}[]`;
    if (type.oid < FIRST_USER_OID && !extensionOfType(type.oid))
      return type.kind === 'bpchar' && type.typmod < 0 ? 'bpchar' : formatType(type);
    const name = this.typeName(type.oid);
    if (!name) return type.displayName;
    return this.qualify === 'when needed' && this.isTypeVisible(name) ? quoteIdentifier(name.name) : qualified(name);
  }

  /** A routine of the user's goes by the name that it has now. */
  routine(bound: ObjectName & { readonly record?: Didget; readonly extension?: string }): string {
    const { catalog } = this.env;
    const record = bound.record && catalog.get(bound.record.id);
    const extension = bound.extension ? catalog.find(this.env.database.id, bound.extension, 'extension') : undefined;
    const schema = extension ? catalog.get(extension.schema)?.name : record && schemaName(catalog, record);
    const name = { name: record?.name ?? bound.name, schema: schema ?? bound.schema };
    const bare = name.schema === 'pg_catalog' || (this.qualify === 'when needed' && this.isSchemaVisible(name.schema));
    return bare ? quoteIdentifier(name.name) : qualified(name);
  }

  isSchemaVisible(name: string): boolean {
    return this.searchPath().some((schema) => schema.name === name);
  }

  private searchPath(): readonly Schema[] {
    return (this.path ??= new NameResolver(this.env).visibleSchemas());
  }
}
