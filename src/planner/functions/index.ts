import type { RegistryEntry } from '../registry/routine.js';
import { analysisEntries } from './analysis/index.js';
import { coreEntries } from './core/index.js';
import { datetimeEntries } from './datetime/index.js';
import { textEntries } from './text/index.js';
import { arraysEntries } from './arrays/index.js';
import { jsonEntries } from './json/index.js';
import { liveEntries } from './live/index.js';
import { storeEntries } from './store/index.js';
import { systemEntries } from './system/index.js';
import { connectorsEntries } from './connectors/index.js';

export function registryEntries(): RegistryEntry[] {
  return [
    coreEntries,
    datetimeEntries,
    textEntries,
    arraysEntries,
    jsonEntries,
    systemEntries,
    connectorsEntries,
    analysisEntries,
    storeEntries,
    liveEntries,
  ].flatMap((entries) => entries());
}
