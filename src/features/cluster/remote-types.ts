/**
 * How a pod's types are stored on the server, which has none of the pod's own. A built-in type is itself, a domain is
 * its base type, an enum is its labels as text, and anything else is its text.
 */

import type { SourceColumn } from '../../connectors/connector.js';
import { extensionOfType, T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { arrayOf, baseType, FIRST_USER_OID, withTypmod, type Field, type PgType } from '../../types/pg-type.js';
import { formatText } from '../../types/text-form.js';
import { formatType } from '../../types/typmod.js';
import type { Value } from '../../types/value.js';

/** Whether the server has this very type. Money is left out, since its text depends on the server's locale. */
export function isNative(type: PgType): boolean {
  if (type.base || type.oid >= FIRST_USER_OID || extensionOfType(type.oid)) return false;
  const element = (type.flat ?? type).element;
  if (element) return isNative(element);
  return type.kind !== 'reg' && type.category !== 'P' && type.name !== 'money';
}

function withoutDomain(type: PgType): PgType {
  return type.base ? withTypmod(baseType(type), type.typmod) : type;
}

/** Undefined for a type that is stored as its text and means nothing there. */
function counterpart(given: PgType): PgType | undefined {
  const type = withoutDomain(given);
  if (isNative(type)) return type;
  if (type.labels) return T.text;
  const element = type.element && counterpart(type.element);
  return element && !element.element ? arrayOf(element) : undefined;
}

export function remoteType(type: PgType): PgType {
  return counterpart(type) ?? T.text;
}

export function remoteTypeSql(type: PgType): string {
  const remote = remoteType(type);
  const element = (remote.flat ?? remote).element;
  if (element && !remote.vector) return `${remoteTypeSql(element)}[]`;
  // Without a length, the standard's names for these mean a length of one.
  return remote.typmod < 0 && /^(bpchar|bit)$/.test(remote.name) ? `"${remote.name}"` : formatType(remote);
}

/** Whether the server tells values apart as a pod does, and so can work on them. An enum's order is the exception. */
export function isComputable(type: PgType): boolean {
  const { flat, vector, element, collation } = withoutDomain(type);
  return counterpart(type) !== undefined && !flat && !vector && !(element?.collation ?? collation)?.nondeterministic;
}

export function isEnum(type: PgType): boolean {
  return (type.element ?? type).labels !== undefined;
}

/** How the reader is to take a result column of this type. */
export function resultColumn({ name, type }: Field): SourceColumn {
  return { name, type: remoteType(type), declared: type.displayName };
}

export function remoteLiteral(type: PgType, value: Value): string {
  return value === null ? 'NULL' : quoteLiteral(formatText(type, value, DEFAULT_FORMAT));
}
