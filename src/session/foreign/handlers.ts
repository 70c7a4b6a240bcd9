import type { StatementHandlers } from '../statement.js';

export const foreignHandlers: StatementHandlers = {};
