import type { Relation } from '../../didgets/catalog.js';
import { typeOidsOf } from '../../didgets/record-types.js';
import { BOOTSTRAP_ROLE, type Didget, type DomainDidget, type TypeDidget } from '../../didgets/records.js';
import { BUILTIN_TYPES } from '../../types/builtin-types.js';
import { codecOf } from '../../types/codecs/index.js';
import type { PgType } from '../../types/pg-type.js';
import { SUBTYPES } from '../../types/ranges/subtypes.js';
import { TEXT_SEARCH_CONFIGURATIONS } from '../../types/text-search/configurations.js';
import { aclItems } from '../acl.js';
import { contentsOf } from '../contents.js';
import type { Environment } from '../environment.js';
import { PG_CATALOG } from '../fixed-oids.js';
import { nodeTree } from '../planner-services.js';
import { forRole, fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { DEFAULT_OPERATOR_CLASSES, NAMED_ONLY_TYPES, operatorClassOid, typeFacts } from '../type-facts.js';

function typeRow(type: PgType, namespace: number, owner: number): NamedRow {
  return {
    ...typeFacts(type),
    oid: type.oid,
    typname: type.name,
    typnamespace: namespace,
    typowner: owner,
    typcategory: type.element?.category === 'P' ? 'P' : type.category,
    typispreferred: type.preferred && !type.base,
    typisdefined: true,
    typdelim: codecOf(type.element ?? type).delimiter ?? ',',
    typarray: type.arrayOid,
    typtypmod: -1,
  };
}

export function domainDefault(env: Environment, domain: DomainDidget): string | undefined {
  return domain.default && env.planner.expressionText(env, { sql: domain.default.sql }, false);
}

function domainFields(env: Environment, domain: DomainDidget): NamedRow {
  return {
    typnotnull: domain.notNull,
    typbasetype: domain.base.oid,
    typtypmod: domain.base.typmod,
    typndims: env.catalog.type(domain.base)?.element ? 1 : 0,
    typdefaultbin: domain.default && nodeTree([{ sql: domain.default.sql }]),
    typdefault: () => domainDefault(env, domain),
  };
}

/** The rows of a relation's row type and its array, which last as long as its record. */
const ROW_TYPES = new WeakMap<Didget, readonly NamedRow[]>();

function definedRows(record: TypeDidget | Relation['record'], env: Environment): readonly NamedRow[] {
  const known = ROW_TYPES.get(record);
  if (known) return known;
  const { catalog } = env;
  const [own, array] = typeOidsOf(record).map((oid) => ({
    ...typeRow(catalog.type({ oid, typmod: -1 })!, record.parent, record.owner),
    xmin: record.version,
  }));
  if (record.type !== 'type') return ROW_TYPES.set(record, [{ ...own, typrelid: record.id }, array]).get(record)!;
  const domain = record.subtype === 'domain' ? domainFields(env, record) : {};
  return [{ ...own, ...domain, typacl: aclItems(catalog, record.grants) }, array];
}

function typeRows(env: Environment): NamedRow[] {
  const defined = [...new Set(contentsOf(env).typeRecords.values())].flatMap((record) => definedRows(record, env));
  const builtIn = [...BUILTIN_TYPES, ...NAMED_ONLY_TYPES].sort((a, b) => a.oid - b.oid);
  return [...builtIn.map((type) => typeRow(type, PG_CATALOG, BOOTSTRAP_ROLE)), ...defined];
}

export const TYPE_SOURCES: RowSources = {
  pg_type: forRole(typeRows),

  pg_enum: fromRecords((env) =>
    contentsOf(env).types.flatMap((type) =>
      (type.subtype === 'enum' ? type.labels : []).map(({ id, label, order }) => ({
        oid: id,
        xmin: type.version,
        enumtypid: type.id,
        enumsortorder: Math.fround(order),
        enumlabel: label,
      })),
    ),
  ),

  pg_range: fromRecords(() =>
    SUBTYPES.map(({ type, range, multirange }) => ({
      rngtypid: range.oid,
      rngsubtype: type.oid,
      rngmultitypid: multirange.oid,
      rngsubopc: operatorClassOid(type, 'btree'),
    })),
  ),

  pg_ts_config: fromRecords(() =>
    TEXT_SEARCH_CONFIGURATIONS.map(({ oid, name }) => ({
      oid,
      cfgname: name,
      cfgnamespace: PG_CATALOG,
      cfgowner: BOOTSTRAP_ROLE,
    })),
  ),

  pg_opclass: fromRecords(() =>
    DEFAULT_OPERATOR_CLASSES.map(({ oid, name, method, input, family }) => ({
      oid,
      opcmethod: method,
      opcname: name,
      opcnamespace: PG_CATALOG,
      opcowner: BOOTSTRAP_ROLE,
      opcfamily: family,
      opcintype: input,
      opcdefault: true,
    })),
  ),

  pg_opfamily: fromRecords(() =>
    [...new Map(DEFAULT_OPERATOR_CLASSES.map((entry) => [entry.family, entry])).values()].map((entry) => ({
      oid: entry.family,
      opfmethod: entry.method,
      opfname: entry.familyName,
      opfnamespace: PG_CATALOG,
      opfowner: BOOTSTRAP_ROLE,
    })),
  ),
};
