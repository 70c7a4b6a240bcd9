// One file, so that all of these share one server. docs/cluster.md says how to run them on Citus.
import { describe } from 'vitest';
import { definitionTests } from './definitions.js';
import { faultTests } from './faults.js';
import { otherPathTests } from './other-paths.js';
import { refusalTests } from './refusals.js';
import { rowsMovedTests } from './rows-moved.js';
import { sameAnswerTests } from './same-answers.js';
import { transactionTests } from './transactions.js';
import { useWorld } from './world.js';

useWorld();
describe('the same answers', sameAnswerTests);
describe('rows moved', rowsMovedTests);
describe('transactions', transactionTests);
describe('definitions', definitionTests);
describe('refusals', refusalTests);
describe('other paths', otherPathTests);
describe('faults', faultTests);
