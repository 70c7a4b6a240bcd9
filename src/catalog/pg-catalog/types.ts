import type { Relation } from '../../didgets/catalog.js';
import { typeOidsOf } from '../../didgets/record-types.js';
import { BOOTSTRAP_ROLE, type Didget, type DomainDidget, type TypeDidget } from '../../didgets/records.js';
import { BUILTIN_TYPES, builtinTypeByName, extensionOfType } from '../../types/builtin-types.js';
import { codecOf } from '../../types/codecs/index.js';
import type { PgType } from '../../types/pg-type.js';
import { SUBTYPES } from '../../types/ranges/subtypes.js';
import { TEXT_SEARCH_CONFIGURATIONS } from '../../types/text-search/configurations.js';
import { aclItems } from '../acl.js';
import { collationOid } from '../collations.js';
import { compositeTypes } from '../composite-types.js';
import { contentsOf } from '../contents.js';
import type { Environment } from '../environment.js';
import { builtinTypeSchema } from '../extension-types.js';
import { ACCESS_METHODS, PG_CATALOG, systemSchemaOid } from '../fixed-oids.js';
import { defaultOperatorClass, operatorClasses } from '../operator-classes.js';
import { nodeTree } from '../planner-services.js';
import { forRole, fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { allSystemRelations } from '../system-relations.js';
import { systemRowType } from '../system-row-types.js';
import { NAMED_ONLY_TYPES, typeFacts } from '../type-facts.js';
import { COLLATION_SOURCES } from './collations.js';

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
    typcollation: collationOid(type),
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
  const typrelid = record.subtype === 'composite' ? record.relation : 0;
  return [{ ...own, ...domain, typrelid, typacl: aclItems(catalog, record.grants) }, array];
}

let systemRowTypes: readonly NamedRow[] | undefined;

function typeRows(env: Environment): NamedRow[] {
  const defined = [...new Set(contentsOf(env).typeRecords.values())].flatMap((record) => definedRows(record, env));
  const builtIn = [...BUILTIN_TYPES, ...NAMED_ONLY_TYPES].sort((a, b) => a.oid - b.oid);
  const installed = builtIn.flatMap((type) => {
    const schema = builtinTypeSchema(env, type.oid);
    return schema === undefined ? [] : [typeRow(type, schema, BOOTSTRAP_ROLE)];
  });
  systemRowTypes ??= allSystemRelations().map((relation) => ({
    ...typeRow(systemRowType(relation), systemSchemaOid(relation.schema), BOOTSTRAP_ROLE),
    typrelid: relation.oid,
  }));
  return [...installed, ...systemRowTypes, ...defined];
}

export const TYPE_SOURCES: RowSources = {
  ...COLLATION_SOURCES,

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

  pg_range: fromRecords((env) =>
    SUBTYPES.map(({ type, range, multirange }) => ({
      rngtypid: range.oid,
      rngsubtype: type.oid,
      rngmultitypid: multirange.oid,
      rngsubopc: defaultOperatorClass(env, type, 'btree')?.oid,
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

  pg_opclass: fromRecords((env) =>
    operatorClasses(env).map(({ oid, name, method, input, isDefault, family, schema }) => ({
      oid,
      opcmethod: ACCESS_METHODS[method],
      opcname: name,
      opcnamespace: schema,
      opcowner: BOOTSTRAP_ROLE,
      opcfamily: family,
      opcintype: builtinTypeByName(input)?.oid,
      opcdefault: isDefault,
    })),
  ),

  pg_opfamily: fromRecords((env) =>
    [...new Map(operatorClasses(env).map((entry) => [entry.family, entry])).values()].map((entry) => ({
      oid: entry.family,
      opfmethod: ACCESS_METHODS[entry.method],
      opfname: entry.familyName,
      opfnamespace: entry.schema,
      opfowner: BOOTSTRAP_ROLE,
    })),
  ),
};

/** The rows of pg_class that the attributes of composite types belong to. */
export function compositeClassRows(env: Environment): NamedRow[] {
  return compositeTypes(env).map((type) => ({
    oid: type.relation,
    xmin: type.version,
    relname: type.name,
    relnamespace: type.parent,
    reltype: type.id,
    relowner: type.owner,
    reltuples: -1,
    relpersistence: 'p',
    relkind: 'c',
    relnatts: type.lastAttribute,
    relispopulated: true,
    relreplident: 'n',
  }));
}

/** An extension's types, operator classes and families, each as a catalog's name and an OID in it. */
export function typeMembersOf(env: Environment, extension: string): (readonly [string, number])[] {
  const classes = operatorClasses(env, (entry) => entry.extension === extension);
  return [
    ...BUILTIN_TYPES.filter(({ oid }) => extensionOfType(oid) === extension).map(
      ({ oid }) => ['pg_type', oid] as const,
    ),
    ...classes.map(({ oid }) => ['pg_opclass', oid] as const),
    ...Array.from(new Set(classes.map(({ family }) => family)), (family) => ['pg_opfamily', family] as const),
  ];
}
