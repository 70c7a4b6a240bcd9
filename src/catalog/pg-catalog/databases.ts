import { BOOTSTRAP_ROLE, PUBLIC_ROLE } from '../../didgets/records.js';
import { aclItems, defaultAcl, type AclEntry } from '../acl.js';
import { DATABASE_LOCALE } from '../collations.js';
import { contentsOf, databasesOf } from '../contents.js';
import {
  ACCESS_METHODS,
  classOid,
  DIDGETS_SCHEMA,
  LANGUAGES,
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

export const DATABASE_SOURCES: RowSources = {
  pg_database: fromRecords(({ catalog }) =>
    databasesOf(catalog).map((database) => ({
      oid: database.id,
      xmin: database.version,
      datname: database.name,
      datdba: database.owner,
      encoding: UTF8_ENCODING,
      datlocprovider: database.icuLocale === undefined ? 'c' : 'i',
      daticulocale: database.icuLocale,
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
      lanispl: name === 'plpgsql',
      lanpltrusted: name === 'sql' || name === 'plpgsql',
    })),
  ),
};
