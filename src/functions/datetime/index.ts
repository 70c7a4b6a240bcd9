/** The registry's rows for dates, times and intervals. */

import type { RegistryEntry } from '../registry/routine.js';
import { arithmeticOperators } from './arithmetic.js';
import { timeZoneFunctions } from './at-time-zone.js';
import { datetimeCasts } from './casts.js';
import { crossTypeComparisons, overlapFunctions } from './comparisons.js';
import { constructorFunctions } from './constructors.js';
import { currentTimeFunctions } from './current-time.js';
import { extractFunctions } from './extract.js';
import { formattingFunctions } from './formatting/index.js';
import { seriesFunctions } from './series.js';
import { spanFunctions } from './spans.js';
import { truncationFunctions } from './truncation.js';

export function datetimeEntries(): RegistryEntry[] {
  return [
    ...datetimeCasts(),
    ...arithmeticOperators(),
    ...crossTypeComparisons(),
    ...overlapFunctions(),
    ...extractFunctions(),
    ...truncationFunctions(),
    ...timeZoneFunctions(),
    ...currentTimeFunctions(),
    ...constructorFunctions(),
    ...spanFunctions(),
    ...seriesFunctions(),
    ...formattingFunctions(),
  ];
}
