import type { Feature } from '../feature.js';
import { createDatabaseHandler, dropDatabaseHandler } from './databases.js';
import { dropHandler } from './objects/drop-statement.js';
import { createSchemaHandler } from './schemas.js';
import { alterSequenceHandler, createSequenceHandler } from './sequences.js';
import { createTableAsHandler } from './tables/create-table-as.js';
import { createTableHandler } from './tables/create-table.js';
import { createIndexHandler } from './tables/indexes.js';
import { createViewHandler } from './views.js';

export const ddlFeature: Feature = {
  handlers: {
    CreatedbStmt: createDatabaseHandler,
    DropdbStmt: dropDatabaseHandler,
    CreateSchemaStmt: createSchemaHandler,
    CreateStmt: createTableHandler,
    CreateTableAsStmt: createTableAsHandler,
    ViewStmt: createViewHandler,
    IndexStmt: createIndexHandler,
    CreateSeqStmt: createSequenceHandler,
    AlterSeqStmt: alterSequenceHandler,
    DropStmt: dropHandler,
  },
};
