/**
 * Files, tags, sets and word indexes, as routines and relations. The Didget Manager (`didgets/file-store`) holds
 * them. `folders` copies files between a folder on disk and a pod.
 */

import type { Feature } from '../../session/feature.js';
import { fileRoutines } from './file-routines.js';
import { findValueRoutine } from './find-value.js';
import { indexRoutines } from './index-routines.js';
import { maintainColumnIndexes, noteStoreChanges, startIndexUpkeep } from './index-upkeep.js';
import { inferredTypeRoutines } from './inferred-types.js';
import { fileStoreWriter } from './open-store.js';
import { describeOwnedFiles, dropOwnedFiles, reassignFiles } from './owned-files.js';
import { FILE_RELATIONS } from './relations.js';
import { setQueries } from './set-queries.js';
import { tagRoutines } from './tag-routines.js';
import { tagSearches } from './tag-searches.js';

export const filesFeature: Feature = {
  title: 'Files and tags',
  routines: [
    ...fileRoutines,
    ...tagRoutines,
    ...tagSearches(),
    ...setQueries(),
    ...indexRoutines,

    findValueRoutine,
    ...inferredTypeRoutines,
  ],
  relations: FILE_RELATIONS,
  hooks: {
    ownedObjects: { describe: describeOwnedFiles, reassign: reassignFiles, drop: dropOwnedFiles },
    async beforeGrant(targets, context) {
      // The store is made at its first use, and a grant needs its record.
      if (targets.some(({ subtype }) => subtype === 'store')) await fileStoreWriter(context);
    },
  },
  async beforeCommit(context) {
    noteStoreChanges(context);
    await maintainColumnIndexes(context);
  },
  start: startIndexUpkeep,
};
