import { routinesNamed } from '../../functions/registry/registry.js';
import type { Routine } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { baseType, type PgType } from '../../types/pg-type.js';
import type { Call, Expression } from '../tree/expression.js';
import { applySignature, bestMatches, exactMatch, type Candidate } from './overloads.js';
import type { Scope } from './scope.js';
import { installedRoutines } from './visible-routines.js';

/** Stored SQL does not qualify operators, so those of an extension are found wherever it is installed. */
function operatorsNamed(name: string, { binding: { env } }: Scope): readonly Routine[] {
  return [...routinesNamed(name), ...installedRoutines(env).filter((routine) => routine.name === name)];
}

function matches(name: string, actual: readonly PgType[], scope: Scope): Candidate[] {
  const candidates = operatorsNamed(name, scope)
    .filter((routine) => routine.kind === 'operator' && routine.args.length === actual.length)
    .map((routine) => ({ routine, types: routine.args }));
  // An untyped literal is first tried as the other operand's type.
  const known = actual.find((type) => type.kind !== 'unknown');
  const assumed = actual.map((type) => (type.kind === 'unknown' && known ? baseType(known) : type));
  const exact = exactMatch(candidates, assumed);
  return exact ? [exact] : bestMatches(candidates, actual);
}

/** A prefix operator has one operand. */
export function applyOperator(name: string, operands: readonly Expression[], scope: Scope, location?: number): Call {
  const actual = operands.map((operand) => operand.type);
  const found = matches(name, actual, scope);
  if (found.length !== 1) {
    const written = actual
      .map((type) => type.displayName)
      .toSpliced(-1, 0, name)
      .join(' ');
    const advice = 'You might need to add explicit type casts.';
    throw found.length === 0
      ? new PgError('undefined_function', `operator does not exist: ${written}`, {
          hint: `No operator matches the given name and argument types. ${advice}`,
          location,
        })
      : new PgError('ambiguous_function', `operator is not unique: ${written}`, {
          hint: `Could not choose a best candidate operator. ${advice}`,
          location,
        });
  }
  const [{ routine, types }] = found;
  return { kind: 'call', routine, ...applySignature(routine, types, operands, scope), location };
}

/** For constructs that need a yes or no from the operator. */
export function applyComparison(
  name: string,
  left: Expression,
  right: Expression,
  scope: Scope,
  location?: number,
): Call {
  const call = applyOperator(name, [left, right], scope, location);
  if (call.type.oid === T.bool.oid) return call;
  throw new PgError(
    'datatype_mismatch',
    `operator ${name} must yield type boolean, not type ${call.type.displayName}`,
    { location },
  );
}
