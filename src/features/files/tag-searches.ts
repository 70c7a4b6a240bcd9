import { FileStore } from '../../didgets/file-store/file-store.js';
import {
  countTagValues,
  findByPrefix,
  findInRange,
  findRelated,
  findTagged,
  intersectTagged,
} from '../../didgets/file-store/tags/find-tags.js';
import type { EngineSql } from '../../engine/engine-sql.js';
import { computationOf } from '../../functions/registry/implementation.js';
import type { CallSite, Routine } from '../../functions/registry/routine.js';
import type { Value } from '../../types/value.js';
import { storeFunction } from './store-function.js';

const intersected = (values: readonly Value[], { env }: CallSite): Promise<EngineSql> =>
  intersectTagged(new FileStore(env, env.user.id), values, env);

export function tagSearches(): Routine[] {
  const findAll = storeFunction('didgets.find_all(variadic pairs text) -> setof (id int8)', findTagged);
  return [
    storeFunction('didgets.find(tag text, value text = null) -> setof (id int8)', findTagged),
    storeFunction('didgets.find(tag text, value anynonarray) -> setof (id int8)', findTagged),
    storeFunction(
      'didgets.find_range(tag text, low anycompatible, high anycompatible) -> setof (id int8, value text)',
      findInRange,
    ),
    { ...findAll, implementation: { kind: 'tableFunction', rows: intersected, otherwise: computationOf(findAll) } },
    storeFunction('didgets.find_range(tag text, low text, high text) -> setof (id int8, value text)', findInRange),
    storeFunction('didgets.find_prefix(tag text, prefix text) -> setof (id int8, value text)', findByPrefix),
    storeFunction('didgets.related(id int8, tag text = null) -> setof (id int8, tag text, value text)', findRelated),
    storeFunction('didgets.tag_counts(tag text) -> setof (value text, count int8)', countTagValues),
  ];
}
