import { FileStore } from '../../didgets/file-store/file-store.js';
import { combineSets, describeMembers } from '../../didgets/file-store/sets/read-members.js';
import { requireSet } from '../../didgets/file-store/sets/sets.js';
import { fn } from '../../functions/registry/define.js';
import type { Routine } from '../../functions/registry/routine.js';
import type { SetOperation } from '../../didgets/file-store/sets/read-members.js';
import { storeFunction } from './store-function.js';

function combination(name: string, operation: SetOperation): Routine {
  return storeFunction(`didgets.${name}(variadic set_names text) -> setof (id int8)`, (store, names) =>
    combineSets(store, names, operation),
  );
}

export function setQueries(): Routine[] {
  const columns = 'id int8, type text, name text, position int8, depth int4, set_id int8';
  return [
    storeFunction(`didgets.members(set_name text, recursive bool = false) -> setof (${columns})`, describeMembers),
    combination('set_union', 'UNION'),
    combination('set_intersect', 'INTERSECT'),
    combination('set_subtract', 'EXCEPT'),
    fn('didgets.set_id(name text) -> int8', {
      volatility: 'stable',
      prepare:
        ({ env }) =>
        (name: string) =>
          BigInt(requireSet(new FileStore(env, env.user.id), name).id),
    }),
  ];
}
