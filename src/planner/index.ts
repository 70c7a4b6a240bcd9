/**
 * From a client's text to engine SQL. `parse` gives Postgres's syntax tree. `bind` resolves names, checks privileges
 * and types every expression, giving the bound tree of `tree`. `rewrite` turns bound trees into cheaper ones.
 * `emit` prints one for the engine, for Postgres or for MySQL. The executor runs these in the order of its `passes.ts`.
 */

import type { PlannerServices } from '../catalog/planner-services.js';
import { extensionRoutines, EXTENSIONS } from '../functions/extensions/index.js';
import { allCasts, allRoutines } from '../functions/registry/registry.js';
import { writableColumns } from './bind/writes/writable.js';
import { pureRoutine } from './plpgsql/index.js';
import { expressionText, partitionConstraintText, viewText } from './stored-text.js';
import { typesByName } from './types-by-name.js';

/** What the layers below may ask of the planner. It reaches them through the statement's environment. */
export const plannerServices: PlannerServices = {
  routines: allRoutines,
  extensions: EXTENSIONS,
  extensionRoutines,
  casts: allCasts,
  pureRoutine,
  typesByName,
  expressionText,
  partitionConstraintText,
  viewText,
  writableColumns,
};
