import { BOOTSTRAP_ROLE, PUBLIC_ROLE } from '../../didgets/records.js';
import { aclItems, defaultAcl, type AclEntry } from '../acl.js';
import { COLLATIONS, DATABASE_LOCALE } from '../collations.js';
import { contentsOf, databasesOf } from '../contents.js';
import {
  ACCESS_METHODS,
  classOid,
  DIDGETS_EXTENSION,
  DIDGETS_SCHEMA,
  LANGUAGES,
  PG_CATALOG,
  SYSTEM_SCHEMAS,
  TABLESPACES,
  UTF8_ENCODING,
} from '../fixed-oids.js';
import { functionOid } from '../routines.js';
import { fromRecords, type RowSources } from '../row-source.js';

const SYSTEM_SCHEMA_ACL: readonly AclEntry[] = [
  ...defaultAcl('n', BOOTSTRAP_ROLE),
  { grantee: PUBLIC_ROLE, grantor: BOOTSTRAP_ROLE, privilege: 'USAGE', grantable: false },
];

/** What we add to Postgres is listed as an extension that is always installed, so that pg_dump leaves it out. */
const EXTENSION = { name: 'didgets', version: '1.0' };

export const DATABASE_SOURCES: RowSources = {
  pg_database: fromRecords(({ catalog }) =>
    databasesOf(catalog).map((database) => ({
      oid: database.id,
      xmin: database.version,
      datname: database.name,
      datdba: database.owner,
      encoding: UTF8_ENCODING,
      datlocprovider: 'c',
      datallowconn: true,
      datconnlimit: -1,
      dattablespace: TABLESPACES.pg_default,
      datcollate: DATABASE_LOCALE,
      datctype: DATABASE_LOCALE,
      datacl: aclItems(catalog, database.grants),
    })),
  ),

  pg_namespace: fromRecords((env) => [
    ...SYSTEM_SCHEMAS.map(({ oid, name }) => ({
      oid,
      nspname: name,
      nspowner: BOOTSTRAP_ROLE,
      nspacl: aclItems(env.catalog, SYSTEM_SCHEMA_ACL),
    })),
    ...contentsOf(env).schemas.map((schema) => ({
      oid: schema.id,
      xmin: schema.version,
      nspname: schema.name,
      nspowner: schema.owner,
      nspacl: aclItems(env.catalog, schema.grants),
    })),
  ]),

  pg_init_privs: fromRecords(({ catalog }) =>
    SYSTEM_SCHEMAS.map(({ oid }) => ({
      objoid: oid,
      classoid: classOid('pg_namespace'),
      privtype: oid === DIDGETS_SCHEMA ? 'e' : 'i',
      initprivs: aclItems(catalog, SYSTEM_SCHEMA_ACL),
    })),
  ),

  pg_tablespace: fromRecords(() =>
    Object.entries(TABLESPACES).map(([spcname, oid]) => ({ oid, spcname, spcowner: BOOTSTRAP_ROLE })),
  ),

  pg_am: fromRecords((env) =>
    Object.entries(ACCESS_METHODS).map(([name, oid]) => ({
      oid,
      amname: name,
      amhandler: () =>
        functionOid(
          env,
          { heap: 'heap_tableam_handler', btree: 'bthandler', spgist: 'spghandler' }[name] ?? `${name}handler`,
        ),
      amtype: name === 'heap' ? 't' : 'i',
    })),
  ),

  pg_language: fromRecords(() =>
    Object.entries(LANGUAGES).map(([name, oid]) => ({
      oid,
      lanname: name,
      lanowner: BOOTSTRAP_ROLE,
      lanpltrusted: name === 'sql',
    })),
  ),

  pg_collation: fromRecords(() =>
    COLLATIONS.map(({ oid, name, provider, encoding, locale }) => ({
      oid,
      collname: name,
      collnamespace: PG_CATALOG,
      collowner: BOOTSTRAP_ROLE,
      collprovider: provider,
      collisdeterministic: true,
      collencoding: encoding,
      collcollate: locale,
      collctype: locale,
    })),
  ),

  pg_extension: fromRecords(() => [
    {
      oid: DIDGETS_EXTENSION,
      extname: EXTENSION.name,
      extowner: BOOTSTRAP_ROLE,
      extnamespace: PG_CATALOG,
      extversion: EXTENSION.version,
    },
  ]),

  pg_available_extensions: fromRecords(() => [
    { name: EXTENSION.name, default_version: EXTENSION.version, installed_version: EXTENSION.version },
  ]),

  pg_available_extension_versions: fromRecords(() => [
    { ...EXTENSION, installed: true, superuser: true, trusted: false, relocatable: false, schema: 'pg_catalog' },
  ]),
};
