// Serves Cube's REST API over the database and on the port that the arguments name.
const PostgresDriver = require('@cubejs-backend/postgres-driver');
const { CubejsServerCore } = require('@cubejs-backend/server-core');
const express = require('express');

const [connectionString, port] = process.argv.slice(2);
const content = `
  cube('People', {
    sql: 'SELECT * FROM people',
    joins: { Orders: { relationship: 'hasMany', sql: \`\${CUBE}.id = \${Orders}.person\` } },
    measures: { count: { type: 'count' }, ids: { type: 'sum', sql: 'id' } },
    dimensions: { id: { type: 'number', sql: 'id', primaryKey: true }, name: { type: 'string', sql: 'name' } },
  });
  cube('Orders', {
    sql: 'SELECT * FROM sales.orders',
    measures: { spent: { type: 'sum', sql: 'total' }, running: { type: 'runningTotal', sql: 'quantity' } },
    dimensions: { id: { type: 'number', sql: 'id', primaryKey: true }, placed: { type: 'time', sql: 'placed' } },
  });`;

const cube = new CubejsServerCore({
  dbType: 'postgres',
  driverFactory: () => new PostgresDriver({ connectionString }),
  repositoryFactory: () => ({
    localPath: () => process.cwd(),
    dataSchemaFiles: async () => [{ fileName: 'shop.js', content }],
  }),
  apiSecret: 'unused',
  checkAuth: () => undefined,
  cacheAndQueueDriver: 'memory',
  scheduledRefreshTimer: false,
  telemetry: false,
  devServer: false,
  logger: () => undefined,
});
const app = express();
cube.initApp(app).then(() => app.listen(port));
