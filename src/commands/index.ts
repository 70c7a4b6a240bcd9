/**
 * The statements that are not queries: DDL, access, COPY, EXPLAIN, foreign servers, locks, notifications and
 * maintenance. Each is a handler that reads the syntax tree and changes records through the transaction.
 */

import { lockHandler } from './locks/lock-statement.js';
import type { StatementHandlers } from '../executor/statement.js';
import type { Routine } from '../functions/registry/routine.js';
import { defaultGrantsHandler } from './access/default-grants.js';
import { grantHandler } from './access/grants.js';
import { grantRoleHandler } from './access/membership.js';
import { dropOwnedHandler, reassignOwnedHandler } from './access/owned.js';
import { alterOwnerHandler } from './access/ownership.js';
import { alterRoleHandler, createRoleHandler, dropRoleHandler } from './access/roles.js';
import { createDatabaseHandler, dropDatabaseHandler } from './ddl/databases.js';
import { alterExtensionHandler, createExtensionHandler } from './ddl/extensions.js';
import { commentHandler } from './ddl/objects/comment.js';
import { dropHandler } from './ddl/objects/drop-statement.js';
import { renameHandler, setSchemaHandler } from './ddl/objects/rename.js';
import { partitionedIndexHandler } from './ddl/partitions/inherit.js';
import { alterPolicyHandler, createPolicyHandler } from './ddl/policies.js';
import { alterFunctionHandler } from './ddl/routines/attributes.js';
import { defineHandler } from './ddl/routines/create-aggregate.js';
import { createFunctionHandler, doHandler } from './ddl/routines/create-function.js';
import { createSchemaHandler } from './ddl/schemas.js';
import { alterSequenceHandler, createSequenceHandler } from './ddl/sequences.js';
import { alterTableHandler } from './ddl/tables/alter-table.js';
import { createTableAsHandler } from './ddl/tables/create-table-as.js';
import { createTableHandler } from './ddl/tables/create-table.js';
import { savedDefinitionRoutines } from './ddl/tables/saved-definitions.js';
import { refreshViewHandler, truncateHandler } from './ddl/tables/truncate.js';
import { createTriggerHandler } from './ddl/triggers.js';
import { createCompositeHandler } from './ddl/types/composites.js';
import { alterDomainHandler, createDomainHandler } from './ddl/types/domains.js';
import { alterEnumHandler, createEnumHandler } from './ddl/types/enums.js';
import { createViewHandler } from './ddl/views.js';
import { explainHandler } from './explain/index.js';
import { createForeignTable } from './foreign/foreign-tables.js';
import { importSchema } from './foreign/import-schema.js';
import { alterServer, createServer } from './foreign/servers.js';
import { alterMapping, createMapping, dropMapping } from './foreign/user-mappings.js';
import { advisoryLockRoutines } from './locks/advisory-locks.js';
import { backupRoutines } from './maintenance/backup.js';
import { checkpointHandler, reindexHandler, vacuumHandler } from './maintenance/vacuum.js';
import { notifyHandlers, notifyRoutines } from './notify/notify.js';

export const commandHandlers: StatementHandlers = {
  CreatedbStmt: createDatabaseHandler,
  DropdbStmt: dropDatabaseHandler,
  CreateSchemaStmt: createSchemaHandler,

  CreateStmt: createTableHandler,
  CreateTableAsStmt: createTableAsHandler,
  AlterTableStmt: alterTableHandler,
  TruncateStmt: truncateHandler,
  IndexStmt: partitionedIndexHandler,
  ViewStmt: createViewHandler,
  RefreshMatViewStmt: refreshViewHandler,
  CreateSeqStmt: createSequenceHandler,
  AlterSeqStmt: alterSequenceHandler,
  CompositeTypeStmt: createCompositeHandler,
  CreateEnumStmt: createEnumHandler,
  AlterEnumStmt: alterEnumHandler,
  CreateDomainStmt: createDomainHandler,
  AlterDomainStmt: alterDomainHandler,

  DropStmt: dropHandler,
  RenameStmt: renameHandler,
  AlterObjectSchemaStmt: setSchemaHandler,
  AlterOwnerStmt: alterOwnerHandler,
  CommentStmt: commentHandler,

  LockStmt: lockHandler,
  VacuumStmt: vacuumHandler,
  ReindexStmt: reindexHandler,
  CheckPointStmt: checkpointHandler,

  CreateRoleStmt: createRoleHandler,
  AlterRoleStmt: alterRoleHandler,
  DropRoleStmt: dropRoleHandler,
  GrantRoleStmt: grantRoleHandler,
  GrantStmt: grantHandler,
  AlterDefaultPrivilegesStmt: defaultGrantsHandler,
  ReassignOwnedStmt: reassignOwnedHandler,
  DropOwnedStmt: dropOwnedHandler,
  CreateFunctionStmt: createFunctionHandler,
  AlterFunctionStmt: alterFunctionHandler,
  DefineStmt: defineHandler,
  DoStmt: doHandler,
  CreateTrigStmt: createTriggerHandler,
  CreatePolicyStmt: createPolicyHandler,
  AlterPolicyStmt: alterPolicyHandler,
  CreateExtensionStmt: createExtensionHandler,
  AlterExtensionStmt: alterExtensionHandler,
  ExplainStmt: explainHandler,
  CreateForeignServerStmt: { run: createServer },
  AlterForeignServerStmt: { run: alterServer },
  CreateUserMappingStmt: { run: createMapping },
  AlterUserMappingStmt: { run: alterMapping },
  DropUserMappingStmt: { run: dropMapping },
  CreateForeignTableStmt: { run: createForeignTable },
  ImportForeignSchemaStmt: { run: importSchema },
  ...notifyHandlers,
};

/** The routines that belong to these statements, under the headings of the reference page. */
export function commandAreas(): Record<string, readonly Routine[]> {
  return {
    'Advisory locks': advisoryLockRoutines,
    Notifications: notifyRoutines,
    'Saved definitions': savedDefinitionRoutines,
    'Backups and checks': backupRoutines,
  };
}
