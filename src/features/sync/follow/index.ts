/**
 * Copies that follow their source's log.
 *
 * Each followed server has one `Follower`. It surveys the source's definitions, copies again what they no longer fit
 * (`recopy`), and then streams: `apply` reduces the log's events to net changes and writes them, together with the
 * bookmark, in transactions that end where the source's do. `verify` compares a copy with its source.
 * The logs themselves are read in `connectors/replication`.
 */
import type { Feature } from '../../../session/feature.js';
import { beforeCommit } from './before-commit.js';
import { followersOf } from './followers.js';
import { FOLLOWED_TABLES, REPLICATION } from './relations.js';
import { catchUpRoutine, followRoutine, unfollowRoutine } from './routines.js';
import { verifyRoutine } from './verify/verify.js';

export const followFeature: Feature = {
  title: 'Replication',
  routines: [followRoutine, unfollowRoutine, catchUpRoutine, verifyRoutine],
  relations: [REPLICATION, FOLLOWED_TABLES],
  beforeCommit,
  start: (sessions) => followersOf(sessions).serve(),
};
