import type { Environment } from '../../../catalog/environment.js';
import { Pod } from '../../../didgets/pod.js';
import type { Value } from '../../../types/value.js';

/** What pushdown needs of the statement that it plans. */
export interface PushdownContext {
  readonly env: Environment;
  readonly pod: Pod;
  readonly parameters: readonly Value[];
}
