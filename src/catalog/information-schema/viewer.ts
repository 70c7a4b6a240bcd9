import type { Column, Relation } from '../../didgets/catalog.js';
import { hasPrivilege, hasRole } from '../../didgets/privileges.js';
import type { Didget, Privilege } from '../../didgets/records.js';
import { contentsOf, schemaName, type Contents } from '../contents.js';
import type { Environment } from '../environment.js';
import type { ObjectName } from '../object-namer.js';
import { SUPERUSER_RELATIONS } from '../pg-catalog/roles.js';
import { forRole, type NamedRow, type RowSource } from '../row-source.js';
import type { SystemRelation } from '../system-relation.js';
import { allSystemRelations } from '../system-relations.js';

export const COLUMN_PRIVILEGES: readonly Privilege[] = ['SELECT', 'INSERT', 'UPDATE', 'REFERENCES'];
const TABLE_PRIVILEGES: readonly Privilege[] = [...COLUMN_PRIVILEGES, 'DELETE', 'TRUNCATE', 'TRIGGER'];

export function yesOrNo(condition: unknown): string {
  return condition ? 'YES' : 'NO';
}

/** The database as one role may see it. The standard knows nothing of materialized views, so they are left out. */
export class Viewer {
  readonly contents: Contents;

  constructor(readonly env: Environment) {
    this.contents = contentsOf(env);
  }

  owns({ owner }: Pick<Didget, 'owner'>): boolean {
    return hasRole(this.env.catalog, this.env.user.id, owner);
  }

  /** Whether the role owns the object or has one of the privileges on it, or on `column`. */
  holds(record: Didget, privileges: readonly Privilege[], column?: number | 'any'): boolean {
    const { catalog, user } = this.env;
    return (
      this.owns(record) || privileges.some((privilege) => hasPrivilege(catalog, user.id, record, privilege, column))
    );
  }

  /** `except` is a privilege that is not enough. */
  relations(except?: Privilege): Relation[] {
    const privileges = TABLE_PRIVILEGES.filter((privilege) => privilege !== except);
    return this.contents.relations.filter(
      ({ record }) => record.subtype !== 'materialized' && this.holds(record, privileges, 'any'),
    );
  }

  ownRelations(): Relation[] {
    return this.contents.relations.filter(({ record }) => record.subtype !== 'materialized' && this.owns(record));
  }

  systemRelations(): SystemRelation[] {
    return allSystemRelations().filter(({ name }) => this.env.user.superuser || !SUPERUSER_RELATIONS.has(name));
  }

  columns({ record, columns }: Relation): readonly Column[] {
    return this.owns(record) ? columns : columns.filter(({ number }) => this.holds(record, COLUMN_PRIVILEGES, number));
  }

  /** The three columns that name an object: `table_catalog`, `table_schema` and `table_name` for `table`. */
  named(prefix: string, object: ObjectName | Pick<Didget, 'name' | 'parent'>): NamedRow {
    return {
      [`${prefix}_catalog`]: this.env.database.name,
      [`${prefix}_schema`]: 'parent' in object ? schemaName(this.env.catalog, object) : object.schema,
      [`${prefix}_name`]: object.name,
    };
  }
}

export function viewed(rows: (viewer: Viewer) => readonly NamedRow[]): RowSource {
  return forRole((env) => rows(new Viewer(env)));
}
