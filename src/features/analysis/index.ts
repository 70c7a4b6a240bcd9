/** Value counts, formats, pivots, profiles and cleaning. Each routine writes Postgres SQL, which runs as its caller. */

import { valueEntries } from '../../functions/analysis/values.js';
import type { Feature } from '../../session/feature.js';
import { cleaningEntries } from './cleaning.js';
import { countEntries } from './counts.js';
import { pivotEntry } from './pivot.js';
import { profileEntry } from './profile.js';

export const analysisFeature: Feature = {
  title: 'Analysis',
  routines: [...valueEntries, ...countEntries, pivotEntry, profileEntry, ...cleaningEntries],
};
