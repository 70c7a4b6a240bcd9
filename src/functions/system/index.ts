/** The registry's rows that describe the catalog, the session and the server. */

import type { RegistryEntry } from '../registry/routine.js';
import { definitionEntries } from './definitions.js';
import { descriptionEntries } from './descriptions.js';
import { informationSchemaEntries } from './information-schema.js';
import { lookupEntries } from './lookups.js';
import { privilegeEntries } from './privileges.js';
import { propertyEntries } from './properties.js';
import { routineDefinitionEntries } from './routine-definitions.js';
import { sequenceEntries } from './sequences.js';
import { serverEntries } from './server.js';
import { sessionEntries } from './session.js';
import { sizeTextEntries } from './size-text.js';
import { sizeEntries } from './sizes.js';
import { transactionIdEntries } from './transaction-ids.js';
import { triggerEntries } from './triggers.js';

export function systemEntries(): RegistryEntry[] {
  return [
    sessionEntries,
    serverEntries,
    sequenceEntries,
    lookupEntries,
    definitionEntries,
    routineDefinitionEntries,
    descriptionEntries,
    privilegeEntries,
    propertyEntries,
    sizeEntries,
    sizeTextEntries,
    transactionIdEntries,
    informationSchemaEntries,
    triggerEntries,
  ].flatMap((entries) => entries());
}
