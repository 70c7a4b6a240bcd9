/**
 * Full text search. `tokenizer` cuts a document up, a configuration's dictionaries turn the tokens into lexemes, and
 * `documents` makes a tsvector or tsquery of them. `matching`, `ranking` and `headline` compare the two.
 */
import type { EngineSql } from '../../engine/engine-sql.js';
import { overOneString, type RowKernel } from '../../engine/kernel.js';
import type { Operand } from '../../engine/operand.js';
import { nameParts } from '../system/object-names.js';
import { T } from '../../types/builtin-types.js';
import { parseQualifiedName } from '../../types/identifiers.js';
import { checkElementCount } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { parseTsquery } from '../../types/text-search/parse-tsquery.js';
import { printTsquery, type Tsquery } from '../../types/text-search/tsquery.js';
import { printTsvector, readTsvector } from '../../types/text-search/tsvector.js';
import type { Value } from '../../types/value.js';
import { fn, operator } from '../registry/define.js';
import { keepingLast } from '../registry/memoized.js';
import { type CallSite, type Computation, type Lowering, type Routine, type Traits } from '../registry/routine.js';
import { comparisonsOf } from '../scalar-types/comparisons.js';
import {
  configurationNamed,
  configurationOf,
  CONFIGURATIONS,
  dictionaryOf,
  type Configuration,
} from './dictionaries.js';
import { QUERY_READERS, textsOfJson, toTsvector } from './documents.js';
import { readHeadlineOptions } from './headline-options.js';
import { headline } from './headline.js';
import { matchSql, rankSql, type RankOfEntries } from './match-sql.js';
import { vectorSatisfies } from './matching.js';
import {
  coverDensityRank,
  DEFAULT_WEIGHTS,
  rank,
  readWeights,
  sizeOfVector,
  type DocumentSize,
  type Rank,
} from './ranking.js';
import { TOKEN_TYPES } from './token-grammar.js';
import { eachToken } from './tokenizer.js';
import { valueEntries } from './value-functions.js';
import { VectorPrinter } from './vector-text.js';

type Configured = (configuration: Configuration, ...args: string[]) => Value;

function defaultConfiguration({ env }: CallSite): Configuration {
  return configurationNamed(parseQualifiedName(env.settings.get('default_text_search_config') ?? ''));
}

const queryReader = (): ((text: string) => Tsquery) => keepingLast((text) => parseTsquery(text));

/** A function that takes a configuration first, and the same function with the session's. */
function configured(
  name: string,
  args: string,
  returns: string,
  prepare: (site: CallSite) => Configured,
  rowKernel?: Computation['rowKernel'],
): Routine[] {
  const withConfiguration = fn(`${name}(regconfig, ${args}) -> ${returns}`, {
    prepare: (site) => {
      const run = prepare(site);
      return (oid: number, ...values: string[]) => run(configurationOf(oid), ...values);
    },
    rowKernel,
  });
  const withDefault = fn(`${name}(${args}) -> ${returns}`, {
    volatility: 'stable',
    prepare: (site) => prepare(site).bind(undefined, defaultConfiguration(site)),
    // With the configuration as an argument, a long call can move to a worker thread, which has no session.
    lower: (operands, lowering) =>
      lowering.call(
        `${name}(regconfig, ${args})`,
        lowering.literal(defaultConfiguration(lowering).oid, T.regconfig),
        ...operands,
      ),
  });
  return [withConfiguration, withDefault];
}

function vectorKernel(oid?: number, text?: string): RowKernel | undefined {
  const configuration = CONFIGURATIONS.find((known) => known.oid === oid);
  return configuration && text === undefined ? overOneString(new VectorPrinter(configuration).kernel) : undefined;
}

function documentEntries(): Routine[] {
  const ofJson: Configured = (configuration, document, filter) =>
    printTsvector(toTsvector(configuration, textsOfJson(document, filter)));
  return [
    ...configured(
      'to_tsvector',
      'text',
      'tsvector',
      () => {
        const printers = new Map(CONFIGURATIONS.map((known) => [known, new VectorPrinter(known)]));
        return (configuration, text) => printers.get(configuration)!.print(text);
      },
      vectorKernel,
    ),
    ...['json', 'jsonb'].flatMap((type) => [
      ...configured('to_tsvector', type, 'tsvector', () => ofJson),
      ...configured(`${type}_to_tsvector`, `${type}, jsonb`, 'tsvector', () => ofJson),
    ]),
    ...Object.entries(QUERY_READERS).flatMap(([name, read]) =>
      configured(name, 'text', 'tsquery', (site) => (configuration, text) => {
        const query = read(configuration, text);
        if (!query) site.env.notice({ severity: 'NOTICE', message: emptyQueryNotice(text) });
        return printTsquery(query);
      }),
    ),
    ...['text, tsquery', 'text, tsquery, text'].flatMap((args) =>
      configured('ts_headline', args, 'text', () => {
        const [queryOf, optionsOf] = [queryReader(), keepingLast(readHeadlineOptions)];
        return (configuration, text, query, options = '') =>
          headline(configuration, text, queryOf(query), optionsOf(options));
      }),
    ),
    fn('get_current_ts_config() -> regconfig', {
      volatility: 'stable',
      prepare: (site) => () => defaultConfiguration(site).oid,
    }),
  ];
}

function emptyQueryNotice(text: string): string {
  if (text.trim() === '') return `text-search query doesn't contain lexemes: "${text}"`;
  return "text-search query contains only stop words or doesn't contain lexemes, ignored";
}

function matchEntries(): Routine[] {
  const matching = (vectorAt: 0 | 1): Computation => ({
    prepare: () => {
      const queryOf = queryReader();
      return (...args: string[]) => {
        const query = queryOf(args[1 - vectorAt]);
        return query !== undefined && vectorSatisfies(readTsvector(args[vectorAt]), query);
      };
    },
    lower: (args, lowering) => matchSql(args[vectorAt], args[1 - vectorAt], lowering),
  });
  const ofText = (isPlain: boolean): Computation & Traits => ({
    volatility: 'stable',
    lower: ([text, query], lowering) =>
      lowering.call(
        'tsvector @@ tsquery',
        lowering.call('to_tsvector(text)', text),
        isPlain ? lowering.call('plainto_tsquery(text)', query) : query,
      ),
  });
  const forms: [left: string, right: string, name: string, body: Computation][] = [
    ['tsvector', 'tsquery', 'vq', matching(0)],
    ['tsquery', 'tsvector', 'qv', matching(1)],
    ['text', 'tsquery', 'tq', ofText(false)],
    ['text', 'text', 'tt', ofText(true)],
  ];
  return forms.flatMap(([left, right, name, body]) => [
    fn(`ts_match_${name}(${left}, ${right}) -> bool`, body),
    ...(left === 'text' ? ['@@'] : ['@@', '@@@']).map((symbol) => operator(`${left} ${symbol} ${right} -> bool`, body)),
  ]);
}

type Weights = readonly (number | null)[];

function rankEntries(name: string, measure: Rank): Routine[] {
  const ranker = (): ((
    weights: Weights,
    vector: string,
    query: string,
    normalization?: number,
    size?: DocumentSize,
  ) => number) => {
    const queryOf = queryReader();
    return (given, vectorText, queryText, normalization = 0, size) => {
      const weights = given === DEFAULT_WEIGHTS ? DEFAULT_WEIGHTS : readWeights(given);
      const [vector, query] = [readTsvector(vectorText), queryOf(queryText)];
      return query && vector.length > 0
        ? measure(weights, vector, size ?? sizeOfVector(vector), query, normalization)
        : 0;
    };
  };
  const lower = (
    weights: Value | undefined,
    [vector, query, flags]: readonly Operand[],
    lowering: Lowering,
  ): EngineSql | undefined => {
    const normalization = flags ? flags.constant : 0;
    if (weights === undefined || typeof normalization !== 'number') return undefined;
    const run = ranker();
    const ofEntries: RankOfEntries = (entries, size) =>
      run(weights as Weights, entries, query.constant as string, normalization, size);
    return rankSql(vector, query, normalization, ofEntries, lowering);
  };
  return ['tsvector, tsquery', 'tsvector, tsquery, int4'].flatMap((args) => [
    fn(`${name}(${args}) -> float4`, {
      prepare: () => ranker().bind(undefined, DEFAULT_WEIGHTS),
      lower: (operands, lowering) => lower(DEFAULT_WEIGHTS, operands, lowering),
    }),
    fn(`${name}(float4[], ${args}) -> float4`, {
      prepare: ranker,
      lower: ([weights, ...operands], lowering) => lower(weights.constant, operands, lowering),
    }),
  ]);
}

function checkParser(name: string): void {
  if (['default', 'pg_catalog.default'].includes(nameParts(name).join('.'))) return;
  throw new PgError('undefined_object', `text search parser "${name}" does not exist`);
}

function inspectionEntries(): Routine[] {
  const types = Object.keys(TOKEN_TYPES);
  return [
    fn('ts_lexize(regdictionary, text) -> text[]', {
      evaluate: (oid: number, word: string) => dictionaryOf(oid).lexize(word),
    }),
    fn('ts_token_type(parser_name text) -> setof (tokid int4, alias text, description text)', {
      volatility: 'stable',
      evaluate: (parser: string) => {
        checkParser(parser);
        return Object.entries(TOKEN_TYPES).map((entry, at) => [at + 1, ...entry]);
      },
    }),
    fn('ts_parse(parser_name text, txt text) -> setof (tokid int4, token text)', {
      volatility: 'stable',
      evaluate: (parser: string, text: string) => {
        checkParser(parser);
        const rows: Value[] = [];
        eachToken(text, (type, token) => checkElementCount(4 * rows.push([types.indexOf(type) + 1, token])));
        return rows;
      },
    }),
  ];
}

export function textSearchEntries(): Routine[] {
  return [
    ...documentEntries(),
    ...matchEntries(),
    ...rankEntries('ts_rank', rank),
    ...rankEntries('ts_rank_cd', coverDensityRank),
    ...valueEntries(),
    ...['tsvector', 'tsquery'].flatMap(comparisonsOf),
    ...inspectionEntries(),
  ];
}
