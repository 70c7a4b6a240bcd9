import type { Routine } from '../../functions/registry/routine.js';
import { onShapedArrays } from '../../functions/scalar-types/shaped-arrays.js';
import { T } from '../../types/builtin-types.js';
import { baseType, type PgType } from '../../types/pg-type.js';
import { shapedArrayOf } from '../../types/shaped-array.js';
import type { Expression } from '../tree/expression.js';
import { canCoerce, coerce } from './coercion.js';
import { instantiate, resolvePolymorphic } from './polymorphism.js';
import type { Scope } from './scope.js';

/** A routine with the types that it declares for the arguments of one call, in the order they were written. */
export interface Candidate {
  readonly routine: Routine;
  readonly types: readonly PgType[];
}

function accepts({ types }: Candidate, actual: readonly PgType[]): boolean {
  const convertible = types.every((type, i) => type.kind === 'polymorphic' || canCoerce(actual[i], type, 'implicit'));
  return convertible && instantiate(types, actual) !== undefined;
}

function keepBest<Item>(items: readonly Item[], score: (item: Item) => number): Item[] {
  const scores = items.map(score);
  const best = Math.max(...scores);
  return items.filter((_, i) => scores[i] === best);
}

export function exactMatch<Item extends Candidate>(
  candidates: readonly Item[],
  actual: readonly PgType[],
): Item | undefined {
  return candidates.find(({ types }) => types.every((type, i) => type.oid === actual[i].oid));
}

/** The steps of "Type Conversion" in Postgres's manual. More than one is left when the call is ambiguous. */
export function bestMatches<Item extends Candidate>(candidates: readonly Item[], given: readonly PgType[]): Item[] {
  let left = candidates.filter((candidate) => accepts(candidate, given));
  if (left.length <= 1) return left;

  const actual = given.map(baseType);
  const known = actual.filter((type) => type.kind !== 'unknown');
  const count = (test: (declared: PgType, type: PgType) => boolean) => (candidate: Item) =>
    actual.filter((type, i) => type.kind !== 'unknown' && test(candidate.types[i], type)).length;
  left = keepBest(
    left,
    count((declared, type) => declared.oid === type.oid),
  );
  left = keepBest(
    left,
    count(
      (declared, type) =>
        declared.oid === type.oid || (declared.preferred === true && declared.category === type.category),
    ),
  );
  if (left.length === 1 || known.length === actual.length) return left;

  left = byCategoryOfUnknowns(left, actual);
  if (left.length === 1 || known.length === 0 || known.some((type) => type.oid !== known[0].oid)) return left;
  const asKnown = left.filter((candidate) =>
    accepts(
      candidate,
      actual.map(() => known[0]),
    ),
  );
  return asKnown.length === 1 ? asKnown : left;
}

/** An untyped literal leans to a string, else to the one category that the candidates offer, and to its preferred type. */
function byCategoryOfUnknowns<Item extends Candidate>(candidates: Item[], actual: readonly PgType[]): Item[] {
  let kept = candidates;
  for (const [i, type] of actual.entries()) {
    if (type.kind !== 'unknown') continue;
    const offered = candidates.map(({ types }) => types[i]);
    const category = offered.some((declared) => declared.category === 'S') ? 'S' : offered[0].category;
    if (category !== 'S' && offered.some((declared) => declared.category !== category)) return candidates;
    const preferred = offered.some((declared) => declared.category === category && declared.preferred);
    kept = kept.filter(({ types }) => types[i].category === category && (!preferred || types[i].preferred));
  }
  return kept.length > 0 ? kept : candidates;
}

/** Converts arguments to the declared types, and gives the result's type. Shaped arrays may need another routine. */
export function applySignature(
  routine: Routine,
  declared: readonly PgType[],
  args: readonly Expression[],
  scope: Scope,
): { routine?: Routine; args: Expression[]; type: PgType } {
  const types =
    instantiate(
      declared,
      args.map((arg) => arg.type),
    ) ?? {};
  const variant = args.some((arg) => arg.type.flat) ? onShapedArrays(routine) : undefined;
  const converted = args.map((arg, i) => {
    if (declared[i].oid === T.any.oid) return arg;
    const type = resolvePolymorphic(declared[i], types);
    if (variant && declared[i].oid === T.anyarray.oid) return coerce(arg, shapedArrayOf(type)!, scope);
    const staysVector =
      arg.type.vector && declared[i].kind === 'polymorphic' && arg.type.element!.oid === type.element?.oid;
    return staysVector ? arg : coerce(arg, type, scope);
  });
  const fields = routine.returns.fields?.map((field) => ({ ...field, type: resolvePolymorphic(field.type, types) }));
  return {
    ...(variant && { routine: variant }),
    args: converted,
    type: fields ? { ...routine.returns, fields } : resolvePolymorphic(routine.returns, types),
  };
}
