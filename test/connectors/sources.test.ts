import { afterAll, beforeAll, describe } from 'vitest';
import { noMysql } from '../support/mysql.js';
import { startWorld, stopWorld } from './world.js';
import { mysqlValues } from './mysql-values.js';
import { postgresValues } from './postgres-values.js';
import { imports } from './imports.js';

// One file, so that all of these share one MariaDB, one Postgres and one gateway.
describe.skipIf(noMysql)('connectors', () => {
  beforeAll(startWorld);
  afterAll(stopWorld);
  describe('values from MySQL', mysqlValues);
  describe('values from Postgres', postgresValues);
  describe('imports', imports);
});
