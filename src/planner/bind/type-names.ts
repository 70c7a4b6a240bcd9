import type { Node, TypeName } from '@pgsql/types';
import { displayName, qualifiedName, type NameResolver } from '../../catalog/name-resolver.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { withTypmod, type PgType } from '../../types/pg-type.js';
import { shapedArrayOf } from '../../types/shaped-array.js';
import { typmodFrom } from '../../types/typmod.js';
import { names, nodeAs } from '../parse/syntax.js';
import { arrayTypeOf } from './polymorphism.js';

/** Types that Postgres has and we lack. Naming one is not a spelling mistake. */
const MISSING_TYPE = /^_?(cstring|xid8|pg_snapshot|txid_snapshot)$/;

export function typeOfName(typeName: TypeName, resolver: NameResolver): PgType {
  const { location } = typeName;
  if (typeName.pct_type) throw unsupported('%TYPE', { location });
  const name = qualifiedName(names(typeName.names), location);
  let type = resolver.findType(name);
  if (!type) {
    if (name.schema !== undefined) resolver.requireSchema(name.schema, location);
    if (MISSING_TYPE.test(name.name)) throw unsupported(`type ${name.name}`, { location });
    throw new PgError(
      'undefined_object',
      `type "${displayName(name)}${typeName.arrayBounds ? '[]' : ''}" does not exist`,
      { location },
    );
  }
  if (typeName.typmods) {
    try {
      if (type.base) throw new PgError('syntax_error', `type modifier is not allowed for type "${name.name}"`);
      type = withTypmod(type, typmodFrom(type.element ?? type, typeName.typmods.map(modifier)));
    } catch (error) {
      if (error instanceof PgError) error.fields.location ??= location;
      throw error;
    }
  }
  if (!typeName.arrayBounds) return type;
  const array = type.element && !type.base ? type : arrayTypeOf(type, location);
  return (typeName.arrayBounds.length > 1 && shapedArrayOf(array)) || array;
}

function modifier(node: Node): number {
  const literal = nodeAs(node, 'A_Const');
  if (literal?.ival) return literal.ival.ival ?? 0;
  const text = literal?.sval?.sval ?? literal?.fval?.fval;
  if (text === undefined) throw new PgError('syntax_error', 'type modifiers must be simple constants or identifiers');
  if (/^-?\d+$/.test(text)) return Number(text);
  throw new PgError('invalid_text_representation', `invalid input syntax for type integer: "${text}"`);
}
