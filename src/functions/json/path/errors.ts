import { PgError } from '../../../types/pg-error.js';

const STATES = {
  subscript: '22033',
  nonNumericItem: '22036',
  singleton: '22038',
  arrayNotFound: '22039',
  memberNotFound: '2203A',
  numberNotFound: '2203B',
  objectNotFound: '2203C',
};

/** A fault in the data that a path meets. In a predicate it gives unknown, and `silent` hides it. */
export class PathError extends PgError {
  constructor(state: keyof typeof STATES | PgError, message: string) {
    super({ code: typeof state === 'string' ? STATES[state] : state.code }, message);
  }
}

/** `work`, or `instead` if it meets such a fault. */
export function unlessFaulty<Result>(work: () => Result, instead: Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof PathError) return instead;
    throw error;
  }
}
