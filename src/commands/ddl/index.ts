import type { Feature } from '../../session/feature.js';
import { defaultGrantsHandler } from '../access/default-grants.js';
import { grantHandler } from '../access/grants.js';
import { grantRoleHandler } from '../access/membership.js';
import { dropOwnedHandler, reassignOwnedHandler } from '../access/owned.js';
import { alterOwnerHandler } from '../access/ownership.js';
import { alterRoleHandler, createRoleHandler, dropRoleHandler } from '../access/roles.js';
import { alterDatabaseHandler, databaseSettingsHandler, roleSettingsHandler } from '../../session/statements/saved-settings.js';
import { createDatabaseHandler, dropDatabaseHandler } from './databases.js';
import { checkpointHandler, lockHandler, reindexHandler, vacuumHandler } from '../maintenance/vacuum.js';
import { commentHandler } from './objects/comment.js';
import { dropHandler } from './objects/drop-statement.js';
import { renameHandler, setSchemaHandler } from './objects/rename.js';
import { createSchemaHandler } from './schemas.js';
import { alterSequenceHandler, createSequenceHandler } from './sequences.js';
import { alterTableHandler } from './tables/alter-table.js';
import { createTableAsHandler } from './tables/create-table-as.js';
import { createTableHandler } from './tables/create-table.js';
import { createIndexHandler } from './tables/indexes.js';
import { dropDefinition, saveDefinition } from './tables/saved-definitions.js';
import { refreshViewHandler, truncateHandler } from './tables/truncate.js';
import { alterDomainHandler, createDomainHandler } from './types/domains.js';
import { alterEnumHandler, createEnumHandler } from './types/enums.js';
import { createViewHandler } from './views.js';

export const ddlFeature: Feature = {
  handlers: {
    CreatedbStmt: createDatabaseHandler,
    AlterDatabaseStmt: alterDatabaseHandler,
    AlterDatabaseSetStmt: databaseSettingsHandler,
    DropdbStmt: dropDatabaseHandler,
    CreateSchemaStmt: createSchemaHandler,

    CreateStmt: createTableHandler,
    CreateTableAsStmt: createTableAsHandler,
    AlterTableStmt: alterTableHandler,
    TruncateStmt: truncateHandler,
    IndexStmt: createIndexHandler,
    ViewStmt: createViewHandler,
    RefreshMatViewStmt: refreshViewHandler,
    CreateSeqStmt: createSequenceHandler,
    AlterSeqStmt: alterSequenceHandler,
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
    AlterRoleSetStmt: roleSettingsHandler,
    DropRoleStmt: dropRoleHandler,
    GrantRoleStmt: grantRoleHandler,
    GrantStmt: grantHandler,
    AlterDefaultPrivilegesStmt: defaultGrantsHandler,
    ReassignOwnedStmt: reassignOwnedHandler,
    DropOwnedStmt: dropOwnedHandler,
  },
  routines: { 'didgets.save_definition': saveDefinition, 'didgets.drop_definition': dropDefinition },
};
