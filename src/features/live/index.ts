import type { Feature } from '../../session/feature.js';
import { notifyHandlers } from '../../commands/notify/notify.js';
import { bindingRoutines } from './triggers/bindings.js';
import { fireTriggers } from './triggers/fire-triggers.js';
import { maintainViews } from './views/maintain-views.js';
import { watchRoutines } from './watch-routines.js';

export const liveFeature: Feature = {
  handlers: notifyHandlers,
  routines: { ...watchRoutines, ...bindingRoutines },
  async beforeCommit(context) {
    await fireTriggers(context);
    await maintainViews(context);
  },
};
