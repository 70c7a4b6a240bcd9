export { boundStatement } from './bound-statements.js';
export { ruleCompiler } from './constraint-compiler.js';
export { insertRows, runPlan } from './run-plan.js';
export { evaluateExpressions, openQuery, queryRows, stageQuery, statementEmitter } from './run-query.js';
export { supplyRows } from './rows-for-binding.js';
