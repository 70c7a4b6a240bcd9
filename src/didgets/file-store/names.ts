import { PgError } from '../../types/pg-error.js';

const LONGEST_NAME = 255;

/** Sets, indexes, triggers and workflows are named by text, not by identifiers: any short line will do. */
export function checkName(kind: string, name: string | null): string {
  if (name === null) throw new PgError('null_value_not_allowed', `the name of a ${kind} cannot be null`);
  if (name.trim() !== '' && name.length <= LONGEST_NAME && !/\p{Cc}/u.test(name)) return name;
  throw new PgError('invalid_name', `invalid ${kind} name "${name.slice(0, LONGEST_NAME)}"`, {
    hint: `A name is one line of 1 to ${LONGEST_NAME} characters.`,
  });
}
