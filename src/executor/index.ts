/**
 * Runs a bound statement. A query goes through `passes.ts` and is emitted as engine SQL. A write is a plan of steps,
 * whose rows are staged, and of change sets over those stages, which the Didget Manager checks and applies.
 * `statement.ts` has what every statement handler is given. Nothing above this folder writes engine SQL.
 */

export { boundStatement } from './bound-statements.js';
export { constraintCompiler } from './constraint-compiler.js';
export { insertRows, runPlan } from './run-plan.js';
export { evaluateExpressions, openQuery, queryRows, stageQuery } from './run-query.js';
export { statementEmitter } from './statement-emitter.js';
export { supplyRows } from './rows-for-binding.js';
