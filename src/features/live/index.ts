/**
 * What follows from a commit: watchers and live queries that notify clients, triggers that tables fire,
 * incremental views, and keyed values. All read the change sets that the write path keeps.
 */

import type { Feature } from '../../session/feature.js';
import { keyedValueRoutines } from './keyed-values.js';
import { TRIGGER_BINDINGS } from './triggers/bindings-relation.js';
import { bindingRoutines } from './triggers/bindings.js';
import { fireTriggers } from './triggers/fire-triggers.js';
import { triggerRowRoutines } from './triggers/trigger-rows.js';
import { VALUES } from './values-relation.js';
import { maintainViews } from './views/maintain-views.js';
import { watchRoutines } from './watch-routines.js';

export const liveFeature: Feature = {
  title: 'Live data',
  routines: [...watchRoutines, ...bindingRoutines, ...triggerRowRoutines, ...keyedValueRoutines],
  relations: [VALUES, TRIGGER_BINDINGS],
  async beforeCommit(context) {
    await fireTriggers(context);
    await maintainViews(context);
  },
};
