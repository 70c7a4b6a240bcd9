import { afterAll, beforeAll, describe } from 'vitest';
import { startWorld, stopWorld } from './world.js';
import { mysqlValues } from './mysql-values.js';
import { postgresValues } from './postgres-values.js';
import { faults } from './faults.js';
import { imports } from './imports.js';
import { liveViews } from './foreign-tables.js';
import { pushdownProperties } from './pushdown-properties.js';
import { refreshes } from './refreshes.js';
import { importOptions } from './import-options.js';
import { refusals } from './refusals.js';
import { silentFaults } from './silent-faults.js';
import { sourceLoad } from './source-load.js';
import { statements } from './statements.js';

// One file, so that all of these share one MariaDB, one Postgres and one gateway.
describe('connectors', () => {
  beforeAll(startWorld);
  afterAll(stopWorld);
  describe('values from MySQL', mysqlValues);
  describe('values from Postgres', postgresValues);
  describe('imports', imports);
  describe('foreign-data statements', statements);
  describe('foreign tables', liveViews);
  describe('a foreign table equals a copy', pushdownProperties);
  describe('refresh', refreshes);
  describe('options of an import', importOptions);
  describe('silent faults', silentFaults);
  describe('needless refusals', refusals);
  describe('load on the source', sourceLoad);
  // Last, since it ends by killing the sources.
  describe('faults', faults);
});
