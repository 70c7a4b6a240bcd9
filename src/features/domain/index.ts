/**
 * Domains: pods that trust each other, with no leader and no consensus.
 *
 * Each member has a key and a self-signed certificate, and keeps a roster of the others' in its local state. A `Domain`
 * exchanges rosters with them over Postgres's protocol, lets them log in by certificate, and keeps a role and a foreign
 * server for each (`member-records.ts`). What a member may do is what that role is granted.
 */
import type { Feature } from '../../session/feature.js';
import { certificateLogin } from './certificate-login.js';
import { domainOf } from './domain.js';
import { PODS } from './pods-relation.js';
import { membershipRoutines } from './routines.js';
import { searchRoutines } from './search.js';
import { sharingRoutines } from './sharing.js';

export const domainFeature: Feature = {
  title: 'Domains',
  routines: [...membershipRoutines, ...sharingRoutines, ...searchRoutines],
  relations: [PODS],
  certificateLogin,
  start: (sessions) => domainOf(sessions).serve(),
  startsOnStandby: true,
};
