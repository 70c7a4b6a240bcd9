import type { NodeKind } from '../planner/parse/syntax.js';

/** The words that the parser's names for statements shorten or leave out. */
const FULL_WORDS: Readonly<Record<string, string | undefined>> = {
  AM: 'ACCESS METHOD',
  COLL: 'COLLATION VERSION',
  CONTENTS: '... ADD or DROP',
  FDW: 'FOREIGN DATA WRAPPER',
  OP: 'OPERATOR',
  PLANG: 'LANGUAGE',
  RANGE: 'TYPE ... AS RANGE',
  RULE: 'CREATE RULE',
  SEC: 'SECURITY',
  STATS: 'STATISTICS',
  TRIG: 'TRIGGER',
  TSCONFIGURATION: 'TEXT SEARCH CONFIGURATION',
  TSDICTIONARY: 'TEXT SEARCH DICTIONARY',
};

/** A kind of statement as a user writes it: `CreateStatsStmt` is CREATE STATISTICS. */
export function statementName(kind: NodeKind): string {
  return kind
    .replace(/Stmt$/, '')
    .replace('TableSpace', 'Tablespace')
    .split(/(?<=[a-z])(?=[A-Z])/)
    .map((word) => FULL_WORDS[word.toUpperCase()] ?? word.toUpperCase())
    .join(' ');
}
