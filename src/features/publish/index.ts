/**
 * A pod as a publisher, in Postgres's own terms: publications, replication slots and the `pgoutput` stream.
 *
 * The Didget Manager keeps the durable log and its slots. Here `commands.ts` answers a replication connection, a `Sender`
 * streams the log from a slot, and a `Decoder` turns its entries into messages, under the records of their own time.
 */
import type { Feature } from '../../session/feature.js';
import { alterSystemHandler } from './alter-system.js';
import { PUBLISH_SOURCES, publicationRoutines } from './catalog-rows.js';
import { replicationCommand } from './commands.js';
import { exportSnapshotRoutine } from './export-snapshot.js';
import { alterPublicationHandler, createPublicationHandler } from './publication-statements.js';
import { slotRoutines } from './slot-routines.js';

export const publishFeature: Feature = {
  title: 'Publishing',
  routines: [...publicationRoutines, ...slotRoutines, exportSnapshotRoutine],
  catalogRows: PUBLISH_SOURCES,
  handlers: {
    CreatePublicationStmt: createPublicationHandler,
    AlterPublicationStmt: alterPublicationHandler,
    AlterSystemStmt: alterSystemHandler,
  },
  replicationCommand,
};
