import { BOOTSTRAP_ROLE } from '../../didgets/records.js';
import type { Environment } from '../environment.js';
import { DIDGETS_EXTENSION, PG_CATALOG, PLPGSQL_EXTENSION } from '../fixed-oids.js';
import { fromRecords, type RowSources } from '../row-source.js';
import { installedExtensions } from '../user-routines.js';

/** What we add to Postgres is listed as an extension too, so that pg_dump leaves it out. */
export const ALWAYS_INSTALLED = [
  { oid: PLPGSQL_EXTENSION, name: 'plpgsql', version: '1.0', comment: 'PL/pgSQL procedural language', trusted: true },
  { oid: DIDGETS_EXTENSION, name: 'didgets', version: '1.0', comment: undefined, trusted: false },
] as const;

/** Each with whether the database has it. */
function available(
  env: Environment,
): { name: string; version: string; comment?: string; trusted: boolean; installed: boolean; fixed: boolean }[] {
  const installed = installedExtensions(env).map(({ name }) => name);
  return [
    ...ALWAYS_INSTALLED.map((extension) => ({ ...extension, installed: true, fixed: true })),
    ...Object.entries(env.planner.extensions).map(([name, extension]) => ({
      ...extension!,
      name,
      installed: installed.includes(name),
      fixed: false,
    })),
  ];
}

export const EXTENSION_SOURCES: RowSources = {
  pg_extension: fromRecords((env) => [
    ...ALWAYS_INSTALLED.map(({ oid, name, version }) => ({
      oid,
      extname: name,
      extowner: BOOTSTRAP_ROLE,
      extnamespace: PG_CATALOG,
      extversion: version,
    })),
    ...installedExtensions(env).map(({ id, name, owner, schema, version }) => ({
      oid: id,
      xmin: version,
      extname: name,
      extowner: owner,
      extnamespace: schema,
      extrelocatable: true,
      extversion: env.planner.extensions[name]?.version,
    })),
  ]),

  pg_available_extensions: fromRecords((env) =>
    available(env).map(({ name, version, comment, installed }) => ({
      name,
      comment,
      default_version: version,
      installed_version: installed ? version : null,
    })),
  ),

  pg_available_extension_versions: fromRecords((env) =>
    available(env).map(({ name, version, comment, installed, trusted, fixed }) => ({
      ...{ name, version, comment, installed, trusted },
      superuser: true,
      relocatable: !fixed,
      schema: fixed ? 'pg_catalog' : null,
    })),
  ),
};
