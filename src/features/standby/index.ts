/**
 * A standby: a read-only copy of a whole pod, kept current from its primary's durable log.
 *
 * It connects as a replication client and sends START_STANDBY. The primary (`primary.ts`) answers with a copy of the
 * pod if need be, and then with the log's entries (`messages.ts`). The standby's `Receiver` applies each whole, and
 * stores its position in the same commit.
 */
import type { Feature } from '../../session/feature.js';
import { standbyCommand } from './primary.js';
import { receiverOf } from './receiver.js';
import { STANDBY_STATUS, standbyRoutines } from './routines.js';

export { becomeStandby } from './standby-state.js';
export { receiverOf };

export const standbyFeature: Feature = {
  title: 'Standbys',
  routines: standbyRoutines,
  relations: [STANDBY_STATUS],
  replicationCommand: standbyCommand,
  start: (sessions) => receiverOf(sessions).serve(),
  startsOnStandby: true,
};
