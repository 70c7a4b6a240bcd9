/** The registry's rows for comparisons, arithmetic, casts, aggregates and windows. */

import { numericEntries } from '../numeric/index.js';
import type { RegistryEntry } from '../registry/routine.js';
import { aggregateEntries } from './aggregates.js';
import { bucketEntries } from './buckets.js';
import { comparisonEntries } from './comparisons.js';
import { enumEntries } from './enums.js';
import { floatFunctionEntries } from './float-functions.js';
import { floatEntries } from './floats.js';
import { integerEntries } from './integers.js';
import { nullCountEntries } from './null-counts.js';
import { numberCasts } from './number-casts.js';

import { orderedSetEntries } from './ordered-sets.js';
import { rowIdEntries } from './row-ids.js';
import { seriesEntries } from './series.js';
import { statisticsEntries } from './statistics.js';
import { stringCasts } from './string-casts.js';
import { windowEntries } from './window-functions.js';

export function coreEntries(): RegistryEntry[] {
  return [
    ...comparisonEntries(),
    ...integerEntries(),
    ...floatEntries(),
    ...floatFunctionEntries(),
    ...numericEntries(),
    ...bucketEntries(),
    ...numberCasts(),
    ...stringCasts(),
    ...seriesEntries(),
    ...enumEntries(),
    ...rowIdEntries(),
    ...nullCountEntries(),
    ...aggregateEntries(),
    ...statisticsEntries(),
    ...orderedSetEntries(),
    ...windowEntries(),
  ];
}
