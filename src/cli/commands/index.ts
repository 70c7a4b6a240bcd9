/** The subcommands of `didgets`. */

import type { Command } from 'commander';
import { addDomain } from './domain.js';
import { addExport } from './export.js';
import { addFiles } from './files.js';
import { addImport } from './import.js';
import { addPod } from './pod.js';
import { addQuery } from './query.js';
import { addRefresh } from './refresh.js';
import { addServe } from './serve.js';
import { addStatus } from './status.js';
import { addVerify } from './verify.js';
import { addTypes } from './types.js';
import { addSets } from './sets.js';
import { addTags } from './tags.js';
import { addIndexes } from './words.js';
import { addWorkflows } from './workflows.js';

/** In the order of `didgets --help`. All are loaded at start, so each imports what is heavy only when it runs. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  addServe,
  addImport,
  addExport,
  addRefresh,
  addStatus,
  addVerify,
  addQuery,
  addFiles,
  addTags,
  addSets,
  addIndexes,
  addWorkflows,
  addPod,
  addDomain,
  addTypes,
];
