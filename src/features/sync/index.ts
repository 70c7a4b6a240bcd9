import type { Feature } from '../../session/feature.js';
import { importProcedure } from './import/import.js';
import { refreshProcedure } from './refresh/refresh.js';
import { scheduleRefreshes } from './refresh/schedule.js';
import { sourceTables } from './source-tables.js';
import { createForeignTable } from '../../commands/foreign/foreign-tables.js';
import { importSchema } from '../../commands/foreign/import-schema.js';
import { alterServer, createServer } from '../../commands/foreign/servers.js';
import { alterMapping, createMapping, dropMapping } from '../../commands/foreign/user-mappings.js';

export const foreignFeature: Feature = {
  handlers: {
    CreateForeignServerStmt: { run: createServer },
    AlterForeignServerStmt: { run: alterServer },
    CreateUserMappingStmt: { run: createMapping },
    AlterUserMappingStmt: { run: alterMapping },
    DropUserMappingStmt: { run: dropMapping },
    CreateForeignTableStmt: { run: createForeignTable },
    ImportForeignSchemaStmt: { run: importSchema },
  },
  routines: {
    'didgets.import': importProcedure,
    'didgets.refresh': refreshProcedure,
    'didgets.source_tables': sourceTables,
  },
  start: scheduleRefreshes,
};
