/**
 * Postgres's operator classes, those of the built-in extensions included. No index here is built by one, but they
 * decide which definitions are valid, and a dump must name them.
 */

import { T } from '../types/builtin-types.js';
import { baseType, type PgType } from '../types/pg-type.js';
import { subtypeOf } from '../types/ranges/subtypes.js';
import { flatType } from '../types/shaped-array.js';
import type { Scope } from './contents.js';
import { extensionHome } from './extension-types.js';
import { readFacts } from './facts/read-facts.js';
import { OPERATOR_CLASSES } from './facts/types.generated.js';
import { derivedOid, PG_CATALOG } from './fixed-oids.js';

export interface OperatorClass {
  readonly oid: number;
  readonly name: string;
  readonly method: string;
  /** The name of the type that it indexes. */
  readonly input: string;
  readonly isDefault: boolean;
  readonly family: number;
  readonly familyName: string;
  readonly extension?: string;
  /** The operators that an exclusion constraint may use: those that are their own commutators. */
  readonly symmetric: readonly string[];
  /** The OID of its schema. */
  readonly schema: number;
}

const CLASSES = readFacts(OPERATOR_CLASSES).map(
  ([home, oid, name, method, input, isDefault, family, familyName, ...symmetric]) => {
    const extension = home === 'pg_catalog' ? undefined : home;
    const oids = extension
      ? { oid: derivedOid('opclass', method, name), family: derivedOid('opfamily', method, familyName) }
      : { oid: Number(oid), family: Number(family) };
    return { ...oids, name, method, input, isDefault: isDefault === 't', familyName, extension, symmetric };
  },
);

/** Those that a database has, of the ones that are wanted. */
export function operatorClasses(
  scope: Scope,
  isWanted: (entry: Omit<OperatorClass, 'schema'>) => boolean = () => true,
): OperatorClass[] {
  return CLASSES.filter(isWanted).flatMap((entry) => {
    const schema = entry.extension ? extensionHome(scope, entry.extension)?.schema : PG_CATALOG;
    return schema === undefined ? [] : { ...entry, schema };
  });
}

/** Types whose values are also values of others, best first. */
const RELABELS: Readonly<Record<string, readonly string[] | undefined>> = {
  varchar: ['text', 'bpchar'],
  text: ['varchar', 'bpchar'],
  citext: ['text', 'varchar'],
  cidr: ['inet'],
  bit: ['varbit'],
  varbit: ['bit'],
  int4: ['oid'],
};

/** The input types of the classes that accept a type, best first. */
function acceptedAs(given: PgType): readonly string[] {
  const type = flatType(baseType(given));
  const subtype = subtypeOf(type);
  if (subtype) return [subtype.range.oid === type.oid ? T.anyrange.name : T.anymultirange.name];
  if (type.element) return type.vector ? [type.name, T.anyarray.name] : [T.anyarray.name];
  if (type.kind === 'enum') return [T.anyenum.name];
  if (type.kind === 'record') return [T.record.name];
  return type.kind === 'reg' ? [T.oid.name] : [type.name, ...(RELABELS[type.name] ?? [])];
}

export function acceptsType({ input }: OperatorClass, type: PgType): boolean {
  return acceptedAs(type).includes(input);
}

export function defaultOperatorClass(scope: Scope, type: PgType, method: string): OperatorClass | undefined {
  const inputs = acceptedAs(type);
  const candidates = operatorClasses(
    scope,
    (entry) => entry.isDefault && entry.method === method && inputs.includes(entry.input),
  );
  return candidates.sort((a, b) => inputs.indexOf(a.input) - inputs.indexOf(b.input)).at(0);
}

/** The class of an index's key. Undefined for one that an older release took without checking it. */
export function operatorClassOf(
  scope: Scope,
  name: string | undefined,
  type: PgType,
  method: string,
): OperatorClass | undefined {
  if (name === undefined) return defaultOperatorClass(scope, type, method);
  return operatorClasses(scope, (entry) => entry.name === name && entry.method === method).at(0);
}
