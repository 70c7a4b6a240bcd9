/**
 * What the TypeScript library needs of a pod besides SQL: `operations.ts` reads definitions and pending changes, and
 * `watches.ts` follows commits. A program that has the pod open calls them directly. One that connects by URL reaches
 * the same code through two routines, so both behave alike.
 */

import type { Feature } from '../../session/feature.js';
import { libraryRoutines } from './routines.js';

export const libraryFeature: Feature = { title: 'The library over a connection', routines: libraryRoutines };
