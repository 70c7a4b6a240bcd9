/**
 * Markers, which time work; triggers and drop zones, which are saved steps; and workflows, which run steps in order,
 * on request, on a schedule or for each new file of a folder.
 */

import type { Feature } from '../../session/feature.js';
import { failureMarkersStored } from './failure-markers.js';
import { WORKFLOW_RELATIONS } from './relations.js';
import { startWorkflows } from './scheduled-workflows.js';
import { workflowRoutines } from './workflow-routines.js';

export const workflowsFeature: Feature = {
  title: 'Workflows',
  routines: workflowRoutines,
  relations: WORKFLOW_RELATIONS,
  start(sessions) {
    const schedule = startWorkflows(sessions);
    return {
      async stop() {
        await schedule.stop();
        await failureMarkersStored(sessions.pod);
      },
    };
  },
};
