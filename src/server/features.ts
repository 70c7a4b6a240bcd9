import { systemRelations } from '../catalog/index.js';
import { registerSystemRelations } from '../catalog/system-relations.js';
import { commandAreas } from '../commands/index.js';
import { Pod } from '../didgets/pod.js';
import { analysisFeature } from '../features/analysis/index.js';
import { clusterFeature } from '../features/cluster/index.js';
import { crosstabFeature } from '../features/crosstab/index.js';
import { domainFeature } from '../features/domain/index.js';
import { filesFeature } from '../features/files/index.js';
import { libraryFeature } from '../features/library/index.js';
import { liveFeature } from '../features/live/index.js';
import { publishFeature } from '../features/publish/index.js';
import { standbyFeature } from '../features/standby/index.js';
import { statementsFeature } from '../features/statements/index.js';
import { followFeature } from '../features/sync/follow/index.js';
import { syncFeature } from '../features/sync/index.js';
import { workflowsFeature } from '../features/workflows/index.js';
import { registerExtensions } from '../functions/extensions/index.js';
import { builtinAreas } from '../functions/index.js';
import { registerEntries } from '../functions/registry/registry.js';
import type { RegistryEntry } from '../functions/registry/routine.js';
import type { Feature } from '../session/feature.js';
import { Sessions, type SessionsOptions } from '../session/sessions.js';

/** In the order of their work before a commit: triggers write, and then word indexes catch up. */
export const FEATURES: readonly Feature[] = [
  syncFeature,
  analysisFeature,
  liveFeature,
  filesFeature,
  workflowsFeature,
  libraryFeature,
  crosstabFeature,
  statementsFeature,
  followFeature,
  publishFeature,
  standbyFeature,
  domainFeature,
  clusterFeature,
];

/** Every row of the registry, under the headings of the reference page. */
export function registryAreas(): Record<string, readonly RegistryEntry[]> {
  const ofFeatures = FEATURES.flatMap(({ title, routines }) => (routines ? [[title, routines] as const] : []));
  return { ...builtinAreas(), ...commandAreas(), ...Object.fromEntries(ofFeatures) };
}

let isRegistered = false;

/** Makes the routines and system relations known. They are the same for every pod of a process. */
export function registerFeatures(): void {
  if (isRegistered) return;
  isRegistered = true;
  registerEntries(Object.values(registryAreas()).flat());
  for (const { extensions = {} } of FEATURES) registerExtensions(extensions);
  const catalogRows = Object.fromEntries(FEATURES.flatMap((feature) => Object.entries(feature.catalogRows ?? {})));
  registerSystemRelations(
    systemRelations(
      FEATURES.flatMap(({ relations = [] }) => relations),
      catalogRows,
    ),
  );
}

export function startSessions(pod: Pod, options: SessionsOptions = {}): Promise<Sessions> {
  registerFeatures();
  return Sessions.start(pod, FEATURES, options);
}
