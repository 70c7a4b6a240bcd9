import { RELATIONS } from './facts/relations.generated.js';
import { readFacts } from './facts/read-facts.js';

export const PG_CATALOG = 11;
export const INFORMATION_SCHEMA = 13207;
export const PLPGSQL_EXTENSION = 13499;

/** Postgres leaves 14000 to 16383 unused, so what we add to it counts as built in. */
export const DIDGETS_SCHEMA = 14000;
export const DIDGETS_EXTENSION = 14001;
export const WRAPPER_OIDS = { mysql: 14002, postgres: 14003 } as const;
export const FIRST_DIDGETS_RELATION = 14010;
export const FIRST_OWN_ROUTINE = 14100;

export const TABLESPACES = { pg_default: 1663, pg_global: 1664 } as const;
export const LANGUAGES = { internal: 12, c: 13, sql: 14, plpgsql: 13500 } as const;
export const DEFAULT_COLLATION = 100;
export const C_COLLATION = 950;
export const UTF8_ENCODING = 6;

export const ACCESS_METHODS: Readonly<Record<string, number>> = {
  heap: 2,
  btree: 403,
  hash: 405,
  gist: 783,
  gin: 2742,
  spgist: 4000,
  brin: 3580,
};

export const SYSTEM_SCHEMAS: readonly { readonly oid: number; readonly name: string }[] = [
  { oid: PG_CATALOG, name: 'pg_catalog' },
  { oid: INFORMATION_SCHEMA, name: 'information_schema' },
  { oid: DIDGETS_SCHEMA, name: 'didgets' },
];

const CLASSES = new Map(readFacts(RELATIONS).map(([oid, name]) => [name, Number(oid)]));

/** The OID of a table of pg_catalog, as pg_depend and pg_description use it. 0 when there is none. */
export function classOid(name: string): number {
  return CLASSES.get(`pg_catalog.${name}`) ?? 0;
}

export function systemSchemaOid(name: string): number {
  return SYSTEM_SCHEMAS.find((schema) => schema.name === name)?.oid ?? 0;
}

export function hashOf(text: string): number {
  let hash = 2166136261;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 16777619);
  return hash >>> 0;
}

/** A stable OID, far above the Didgets' ids, for a catalog row that is only a part of a record. */
export function derivedOid(...key: (string | number)[]): number {
  return 2 ** 30 + (hashOf(key.join(' ')) % 2 ** 30);
}

/** The pseudo-type that a trigger's function returns. */
export const TRIGGER_TYPE = 2279;
