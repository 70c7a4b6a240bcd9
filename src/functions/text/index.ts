/** The registry's rows for text and bytea. */

import type { RegistryEntry } from '../registry/routine.js';
import { binaryStringEntries } from './binary-strings.js';
import { concatenationEntries } from './concatenation.js';
import { encodingEntries } from './encodings.js';
import { likeEntries } from './like.js';
import { networkEntries } from './networks.js';
import { quotingEntries } from './quoting.js';
import { regexEntries } from './regex/index.js';
import { stringEntries } from './strings.js';

export function textEntries(): RegistryEntry[] {
  return [
    stringEntries,
    concatenationEntries,
    quotingEntries,
    likeEntries,
    regexEntries,
    binaryStringEntries,
    encodingEntries,
    networkEntries,
  ].flatMap((entries) => entries());
}
