import { providePlanner } from '../../../catalog/planner-services.js';
import { allCasts, allRoutines } from '../../registry/registry.js';
import type { RegistryEntry } from '../../registry/routine.js';
import { sequenceEntries } from './sequences.js';
import { sessionEntries } from './session.js';
import { expressionText, viewText } from './stored-text.js';

providePlanner({ routines: allRoutines, casts: allCasts, expressionText, viewText });

export function systemEntries(): RegistryEntry[] {
  return [sessionEntries, sequenceEntries].flatMap((entries) => entries());
}
