import type { Pod } from '../../../didgets/pod.js';
import type { StatementContext } from '../../../executor/statement.js';

/** A trigger in JavaScript. It looks at a transaction that is about to commit, and gives the work that it then does there. */
export type Reaction = (context: StatementContext) => Promise<() => Promise<void>>;

const reactions = new WeakMap<Pod, Set<Reaction>>();

export function reactionsOf(pod: Pod): Set<Reaction> {
  if (!reactions.has(pod)) reactions.set(pod, new Set());
  return reactions.get(pod)!;
}
