import { FileStore } from '../../didgets/file-store/file-store.js';
import { shownType } from '../../didgets/file-store/links.js';
import { memberIdsSql, membersSql, nestedMembersSql } from '../../didgets/file-store/sets/read-members.js';
import { requireSet } from '../../didgets/file-store/sets/sets.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { fn } from '../../functions/registry/define.js';
import type { Routine } from '../../functions/registry/routine.js';
import { unsupported } from '../../types/pg-error.js';
import { known, storeFunction } from './store-function.js';

function members(store: FileStore, [name, recursive]: readonly Operand[]): EngineSql {
  if (recursive.constant === undefined) throw unsupported('choosing "recursive" by a column');
  const set = requireSet(store, known(name, 'name of the set'));
  const rows = recursive.constant
    ? nestedMembersSql(store, set)
    : esql`(SELECT *, 1 AS depth FROM ${membersSql(store, [set])})`;
  const records = store
    .visibleLinked()
    .map((record) => esql`(${record.id}, ${quoteString(shownType(record))}, ${quoteString(record.name)})`);
  const others = records.length > 0 ? esql` UNION ALL VALUES ${joinSql(records)}` : '';
  const named = esql`(SELECT id, 'file' AS type, name FROM ${store.rows('files')}${others})`;
  return esql`SELECT id, type, name, position, depth, set_id FROM ${named} JOIN ${rows} USING (id) ORDER BY depth, set_id, position`;
}

function combination(name: string, operation: string): Routine {
  return storeFunction(`didgets.${name}(variadic set_names text) -> setof (id int8)`, (store, names) =>
    joinSql(
      names.map((each) => memberIdsSql(store, requireSet(store, known(each, 'name of the set')))),
      ` ${operation} `,
    ),
  );
}

export function setQueries(): Routine[] {
  const columns = 'id int8, type text, name text, position int8, depth int4, set_id int8';
  return [
    storeFunction(`didgets.members(set_name text, recursive bool = false) -> setof (${columns})`, members),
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
