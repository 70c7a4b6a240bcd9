import { refuseUnfit, reportFindings } from '../../connectors/remote-read.js';
import type { Stage } from '../../didgets/change-set.js';
import {
  isRepeatable,
  keyCondition,
  keysQuery,
  standsAlone,
  type KeyFilter,
} from '../../planner/rewrite/pushdown/key-filters.js';
import {
  slotsLike,
  withStages,
  type PlannedRead,
  type Replacement,
} from '../../planner/rewrite/pushdown/plan-reads.js';
import { foreignSources } from '../../planner/rewrite/pushdown/foreign-sources.js';
import type { SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import { allOf, select } from '../../planner/tree/build.js';
import type { Expression } from '../../planner/tree/expression.js';
import type { LeafSource, Query } from '../../planner/tree/query.js';
import { arrayOf } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import type { Environment } from '../../catalog/environment.js';
import { stageRemote } from './stage-remote.js';

/** Keys are sent while they are few, or are at most a share of the table's rows. Beyond that a scan is cheaper. */
const KEYS = { few: 1000, share: 0.1, most: 100_000 };
const BATCH = { keys: 5000, characters: 200_000 };

export interface ReadContext {
  readonly env: Environment;
  readonly sources: SourceSet;
  /** Runs what reads no foreign table. Without it, no keys are sent. */
  readonly local?: {
    stage(query: Query): Promise<Stage>;
    evaluate(expressions: readonly Expression[]): Promise<Row>;
  };
  onRows?(count: number): void;
}

interface Keys {
  readonly filter: KeyFilter;
  readonly values: readonly Value[];
}

/** Stages the reads of one query, the small ones first, so that their rows can supply keys to the large ones. */
export class ReadRunner {
  private readonly stages = new Map<Replacement, Stage>();

  constructor(private readonly context: ReadContext) {}

  /** Gives the query that goes on from the stages. */
  async run(query: Query, reads: readonly PlannedRead[]): Promise<Query> {
    const waiting = [...reads].sort((one, other) => one.rows - other.rows);
    while (waiting.length > 0) {
      const isReady = ({ rows, keyFilters }: PlannedRead): boolean =>
        rows <= KEYS.few || keyFilters.some((filter) => this.canSupply(filter));
      const [read] = waiting.splice(Math.max(0, waiting.findIndex(isReady)), 1);
      await this.stageRead({ ...read, ...(await this.withKeys(read)) });
    }
    return withStages(query, this.stages);
  }

  private async stageRead(read: PlannedRead): Promise<void> {
    const { env, sources, onRows } = this.context;
    const stage = await stageRemote(read, env, (count) => {
      refuseUnfit(read);
      onRows?.(count);
    });
    reportFindings(read, (message, column) => sources.warn(message, column));
    this.stages.set(read, stage);
  }

  /** The statements that read only the rows which the keys match. Undefined when no keys can be sent. */
  private async withKeys(read: PlannedRead): Promise<Pick<PlannedRead, 'sql' | 'timeZone'> | undefined> {
    const most = Math.round(Math.min(KEYS.most, Math.max(KEYS.few, read.tableRows * KEYS.share)));
    const found: Keys[] = [];
    for (const filter of read.keyFilters) {
      const values = this.canSupply(filter) ? await this.keysOf(filter, most) : undefined;
      if (values?.length === 0) return { sql: [] };
      // One filter that the source refuses must not cost us the others.
      const isSent =
        values && (read.keyFilters.length === 1 || (await read.narrowed(keyCondition(filter, values.slice(0, 1)))));
      if (isSent) found.push({ filter, values });
    }
    const [batched, ...others] = found.sort((one, other) => one.values.length - other.values.length);
    if (!batched) return undefined;
    const whole = others
      .filter(({ values }) => batchesOf(values).length === 1)
      .map(({ filter, values }) => keyCondition(filter, values));
    const sql: string[] = [];
    let timeZone;
    for (const batch of batchesOf(batched.values)) {
      const remote = await read.narrowed(allOf([keyCondition(batched.filter, batch), ...whole]));
      if (!remote) return undefined;
      sql.push(...remote.statements);
      timeZone = remote.timeZone;
    }
    return { sql, timeZone };
  }

  /** Undefined when there are more than `most`, or several where a comparison has room for one. */
  private async keysOf(filter: KeyFilter, most: number): Promise<Value[] | undefined> {
    const { supplier, operator } = filter;
    const { local } = this.context;
    if (!local) return undefined;
    // What might give other rows a second time is staged, and the query then reads that stage too.
    if ('query' in supplier && !this.isRepeatable(supplier)) {
      const { query } = supplier;
      const rows = await local.stage(withStages(query, this.stages));
      for (const earlier of this.stages.keys()) if (earlier.replaces === query) this.stages.delete(earlier);
      this.stages.set({ name: supplier.alias, replaces: query, slots: slotsLike(query.columns) }, rows);
    }
    const query = keysQuery(filter, (leaf) => this.isReadable(leaf) && this.isRepeatable(leaf), most + 1);
    const all: Expression = { kind: 'arrayOf', type: arrayOf(filter.key.type), query: withStages(query, this.stages) };
    const [keys] = (await local.evaluate([all])) as Value[][];
    return keys.length > (operator.name === '=' ? most : 1) ? undefined : keys;
  }

  private canSupply({ supplier }: KeyFilter): boolean {
    return this.isReadable(supplier) && ('query' in supplier || this.isRepeatable(supplier));
  }

  /** Whether it can be read now, by itself. */
  private isReadable(source: LeafSource): boolean {
    return standsAlone(source) && foreignSources(withStages(select([], { from: [source] }), this.stages)).length === 0;
  }

  private isRepeatable(source: LeafSource): boolean {
    const staged = [...this.stages.keys()];
    return isRepeatable(source, (query) => staged.some(({ replaces, local }) => replaces === query && !local));
  }
}

function batchesOf(keys: readonly Value[]): Value[][] {
  const batches: Value[][] = [[]];
  let characters = 0;
  for (const key of keys) {
    if (batches.at(-1)!.length === BATCH.keys || characters > BATCH.characters) {
      batches.push([]);
      characters = 0;
    }
    batches.at(-1)!.push(key);
    characters += typeof key === 'string' || key instanceof Uint8Array ? key.length : 0;
  }
  return batches;
}
