import type { Feature } from '../../session/feature.js';
import { failureMarkersStored } from '../workflows/failure-markers.js';
import { fileRoutines } from './file-routines.js';
import { indexRoutines } from './index-routines.js';
import { followColumns, noteStoreChanges, startIndexUpkeep } from './index-upkeep.js';
import { startWorkflows } from '../workflows/scheduled-workflows.js';
import { tagRoutines } from './tag-routines.js';
import { workflowRoutines } from '../workflows/workflow-routines.js';

const parts = [fileRoutines, tagRoutines, indexRoutines, workflowRoutines];

export const storeFeature: Feature = {
  routines: Object.fromEntries(parts.flatMap(({ routines = {} }) => Object.entries(routines))),
  bulkRoutines: Object.fromEntries(parts.flatMap(({ bulkRoutines = {} }) => Object.entries(bulkRoutines))),
  async beforeCommit(context) {
    noteStoreChanges(context);
    await followColumns(context);
  },
  start(sessions) {
    const services = [startIndexUpkeep(sessions), startWorkflows(sessions)];
    return {
      async stop() {
        await Promise.all(services.map(async (service) => service.stop()));
        await failureMarkersStored(sessions.pod);
      },
    };
  },
};
