import { addMembers, removeMembers } from '../../didgets/file-store/sets/change-members.js';
import { createSet, dropSet, renameSet } from '../../didgets/file-store/sets/sets.js';
import { attachTags, detachTags } from '../../didgets/file-store/tags/attach-tags.js';
import { defineTag, dropTag } from '../../didgets/file-store/tags/define-tags.js';
import { bulkFunction, functionWithEffects, type BulkBody } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { unsupported } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';
import { complete, outcomes } from '../../didgets/file-store/arguments.js';
import { required, fileStoreWriter, WRITES, WRITES_WITH_NULLS } from './open-store.js';

async function define(
  context: StatementContext,
  name: string | null,
  typeName: string | null,
  description: string | null,
): Promise<bigint> {
  const { catalog, format } = context.env;
  const oid = parseText(T.regtype, required(typeName, 'type'), format) as number;
  const type = catalog.type({ oid, typmod: -1 });
  if (!type || typeName!.includes('('))
    throw unsupported(`a tag of type "${typeName!}"`, { hint: 'Name a type with no modifier.' });
  return BigInt(
    await defineTag(await fileStoreWriter(context), required(name, 'name'), type, description ?? undefined),
  );
}

function tagging(change: typeof attachTags): BulkBody {
  return async (context, calls) => {
    const sql = complete(calls);
    return outcomes(sql, await change(await fileStoreWriter(context), { sql, valueType: calls.types.value }));
  };
}

const done = (work: Promise<void>): Promise<boolean> => work.then(() => true);

export const tagRoutines: readonly Routine[] = [
  functionWithEffects(
    'didgets.define_tag(name text, type text, description text = null) -> int8',
    WRITES_WITH_NULLS,
    define,
  ),
  functionWithEffects('didgets.drop_tag(name text) -> bool', WRITES, async (context, name) =>
    done(dropTag(await fileStoreWriter(context), name)),
  ),
  ...['text', 'anyelement'].flatMap((type) => [
    bulkFunction(`didgets.tag(id int8, name text, value ${type}) -> bool`, WRITES, tagging(attachTags)),
    bulkFunction(`didgets.untag(id int8, name text, value ${type}) -> bool`, WRITES, tagging(detachTags)),
  ]),
  bulkFunction('didgets.untag(id int8, name text) -> bool', WRITES, tagging(detachTags)),
  functionWithEffects(
    "didgets.create_set(name text, kind text = 'folder') -> int8",
    WRITES,
    async (context, name, kind) => BigInt(await createSet(await fileStoreWriter(context), name, kind)),
  ),
  functionWithEffects('didgets.rename_set(name text, new_name text) -> bool', WRITES, async (context, name, newName) =>
    done(renameSet(await fileStoreWriter(context), name, newName)),
  ),
  functionWithEffects('didgets.drop_set(name text) -> bool', WRITES, async (context, name) =>
    done(dropSet(await fileStoreWriter(context), name)),
  ),
  bulkFunction(
    'didgets.add_member(set_name text, id int8, before int8 = null) -> bool',
    WRITES_WITH_NULLS,
    async (context, { sql }) => outcomes(sql, await addMembers(await fileStoreWriter(context), sql)),
  ),
  bulkFunction('didgets.remove_member(set_name text, id int8) -> bool', WRITES, async (context, calls) =>
    outcomes(complete(calls), await removeMembers(await fileStoreWriter(context), complete(calls))),
  ),
];
