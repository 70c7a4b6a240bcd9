import type { StatementHandlers } from '../statement.js';

export const queryHandlers: StatementHandlers = {};
