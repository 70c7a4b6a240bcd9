import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { formatFloat4 } from '../../types/scalars/float.js';
import { unlessRare } from '../lowering/rare-values.js';
import { fn, operator } from '../registry/define.js';
import { type CallSite, type Computation, type Lower, type Routine, type Traits } from '../registry/routine.js';
import { similarityKernel } from './trigram-kernel.js';
import { showTrigrams, similarity, trigramLists, trigramSets, wordSimilarity } from './trigrams.js';

type Score = (a: string, b: string) => number;

interface Measure {
  readonly name: string;
  /** Where its setting has no value. */
  readonly threshold: number;
  /** The operators for "is similar" and for the distance, then the same with their sides changed. */
  readonly symbols: readonly string[];
  /** One for each call site. */
  readonly scorer: () => Score;
}

/** The bytes of both texts. */
const LONGEST_IN_KERNEL = 400;

function wordScorer(wholeWords: boolean): Score {
  const setOf = trigramSets();
  return (a, b) => wordSimilarity(setOf(a), b, wholeWords);
}

const SIMILARITY: Measure = {
  name: 'similarity',
  threshold: 0.3,
  symbols: ['%', '<->'],
  scorer: () => {
    const [left, right] = [trigramLists(), trigramLists()];
    return (a, b) => similarity(left(a), right(b));
  },
};

const MEASURES: readonly Measure[] = [
  SIMILARITY,
  { name: 'word_similarity', threshold: 0.6, symbols: ['<%', '<<->', '%>', '<->>'], scorer: () => wordScorer(false) },
  {
    name: 'strict_word_similarity',
    threshold: 0.5,
    symbols: ['<<%', '<<<->', '%>>', '<->>>'],
    scorer: () => wordScorer(true),
  },
];

const settingOf = ({ name }: Measure): string => `pg_trgm.${name}_threshold`;

function checkThreshold(measure: Measure, text: string): number {
  const [value, setting] = [Number(text), settingOf(measure)];
  if (value >= 0 && value <= 1) return value;
  const message = Number.isNaN(value)
    ? `invalid value for parameter "${setting}": "${text}"`
    : `${text} is outside the valid range for parameter "${setting}" (0 .. 1)`;
  throw new PgError('invalid_parameter_value', message);
}

function thresholdOf(measure: Measure, { env }: CallSite): number {
  const text = env.settings.get(settingOf(measure));
  return text ? checkThreshold(measure, text) : measure.threshold;
}

/** `finish` turns the score into the routine's result. */
function byKernel(measure: Measure, finish: (score: EngineSql, site: CallSite) => EngineSql): Lower | undefined {
  if (measure !== SIMILARITY) return undefined;
  return (args, lowering) => {
    const score = measure.scorer();
    const constants = args.map(({ constant }) => constant as string | undefined);
    const fast = lowering.udf(score, args, T.float4, { kernel: similarityKernel(constants, score) }).sql;
    const isLong = esql`strlen(${args[0].sql}) + strlen(${args[1].sql}) > ${LONGEST_IN_KERNEL}`;
    return unlessRare(isLong, finish(esql`CAST(${fast} AS DOUBLE)`, lowering), lowering);
  };
}

const asFloat4 = (sql: EngineSql): EngineSql => esql`CAST(${sql} AS FLOAT)`;

function comparisons(measure: Measure, commuted: boolean): Routine[] {
  const scorer = (): Score => {
    const score = measure.scorer();
    return commuted ? (a, b): number => score(b, a) : score;
  };
  const test: Computation & Traits = {
    volatility: 'stable',
    prepare: (site) => {
      const [score, threshold] = [scorer(), thresholdOf(measure, site)];
      return (a: string, b: string) => score(a, b) >= threshold;
    },
    lower: byKernel(measure, (score, site) => esql`${score} >= ${literal(thresholdOf(measure, site), T.float8)}`),
  };
  const distance: Computation = {
    prepare: () => {
      const score = scorer();
      return (a: string, b: string) => Math.fround(1 - score(a, b));
    },
    lower: byKernel(measure, (score) => asFloat4(esql`1 - ${score}`)),
  };
  const [testSymbol, distanceSymbol] = measure.symbols.slice(commuted ? 2 : 0);
  const suffix = commuted ? '_commutator_op' : '_op';
  return [
    operator(`text ${testSymbol} text -> bool`, test),
    operator(`text ${distanceSymbol} text -> float4`, distance),
    fn(`${measure.name}${suffix}(text, text) -> bool`, test),
    fn(`${measure.name}_dist${measure === SIMILARITY ? '' : suffix}(text, text) -> float4`, distance),
  ];
}

export function pgTrgmEntries(): Routine[] {
  return [
    ...MEASURES.flatMap((measure) => [
      fn(`${measure.name}(text, text) -> float4`, { prepare: measure.scorer, lower: byKernel(measure, asFloat4) }),
      ...comparisons(measure, false),
      ...(measure === SIMILARITY ? [] : comparisons(measure, true)),
    ]),
    fn('show_trgm(text) -> text[]', { evaluate: showTrigrams }),
    fn('show_limit() -> float4', {
      volatility: 'stable',
      prepare: (site) => () => Math.fround(thresholdOf(SIMILARITY, site)),
    }),
    fn('set_limit(float4) -> float4', {
      volatility: 'volatile',
      prepare: (site) => (limit: number) => {
        const text = formatFloat4(limit, 1);
        checkThreshold(SIMILARITY, text);
        site.env.settings.set(settingOf(SIMILARITY), text, false);
        return limit;
      },
    }),
  ];
}
