import type { StatementHandlers } from '../statement.js';

export const ddlHandlers: StatementHandlers = {};
