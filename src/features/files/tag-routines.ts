import { addMembers, removeMembers } from '../../didgets/file-store/sets/change-members.js';
import { createSet, dropSet, renameSet } from '../../didgets/file-store/sets/sets.js';
import { attachTags, detachTags } from '../../didgets/file-store/tags/attach-tags.js';
import { defineTag, dropTag } from '../../didgets/file-store/tags/define-tags.js';
import { T } from '../../types/builtin-types.js';
import { parseText } from '../../types/text-form.js';
import { unsupported } from '../../types/pg-error.js';
import type { Feature } from '../../session/feature.js';
import type { BulkRoutine } from '../../executor/bulk-calls.js';
import type { StatementContext } from '../../executor/statement.js';
import { complete, outcomes, required, storeWriter } from './open-store.js';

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
  return BigInt(await defineTag(await storeWriter(context), required(name, 'name'), type, description ?? undefined));
}

function tagging(change: typeof attachTags): BulkRoutine {
  return async (context, calls) => {
    const sql = complete(calls);
    return outcomes(sql, await change(await storeWriter(context), { sql, valueType: calls.types.value }));
  };
}

const done = (work: Promise<void>): Promise<boolean> => work.then(() => true);

export const tagRoutines: Feature = {
  routines: {
    'didgets.define_tag': define,
    'didgets.drop_tag': async (context, name: string) => done(dropTag(await storeWriter(context), name)),
    'didgets.create_set': async (context, name: string, kind: string) =>
      BigInt(await createSet(await storeWriter(context), name, kind)),
    'didgets.rename_set': async (context, name: string, newName: string) =>
      done(renameSet(await storeWriter(context), name, newName)),
    'didgets.drop_set': async (context, name: string) => done(dropSet(await storeWriter(context), name)),
  },
  bulkRoutines: {
    'didgets.tag': tagging(attachTags),
    'didgets.untag': tagging(detachTags),
    'didgets.add_member': async (context, { sql }) => outcomes(sql, await addMembers(await storeWriter(context), sql)),
    'didgets.remove_member': async (context, calls) =>
      outcomes(complete(calls), await removeMembers(await storeWriter(context), complete(calls))),
  },
};
