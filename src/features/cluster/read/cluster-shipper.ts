import type { StatementContext } from '../../../executor/statement.js';
import { partPrinter, printQuery } from '../../../planner/emit/postgres/index.js';
import type { PrintOptions } from '../../../planner/emit/postgres/printer.js';
import { dependsOnLocale, routinesOf } from '../../../planner/rewrite/pushdown/built-in.js';
import { markCollations, type Collated } from '../../../planner/rewrite/pushdown/collations.js';
import { foreignSources } from '../../../planner/rewrite/pushdown/foreign-sources.js';
import { anyValueSql, elementName } from '../../../planner/rewrite/pushdown/postgres-any-value.js';
import { copiedColumns } from '../../../planner/rewrite/pushdown/shippable.js';
import { isShippable, type Shipping } from '../../../planner/rewrite/pushdown/shippable.js';
import type { RemoteQuery, Shipper } from '../../../planner/rewrite/pushdown/shipper.js';
import type { ForeignTable } from '../../../planner/rewrite/pushdown/source-set.js';
import type { Expression, Slot } from '../../../planner/tree/expression.js';
import type { ForeignSource, Query, Select, StageSource } from '../../../planner/tree/query.js';
import { transformer } from '../../../planner/tree/traverse.js';
import type { FormatContext } from '../../../types/format-context.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { PgType } from '../../../types/pg-type.js';
import { remoteTableSql } from '../remote-names.js';
import { isComputable, isEnum, isNative, remoteTypeSql, resultColumn } from '../remote-types.js';
import { ServerLink } from '../server/server-link.js';
import { analysisSql, hasAnalysisSql } from './analysis-sql.js';
import { remoteColumnNames, standInOf } from './foreign-tables.js';
import {
  dependsOnSettings,
  isPlainScan,
  ordersEnum,
  readsRowsOfNoColumns,
  withAllKeysWritten,
  withColumnUnderExists,
} from './query-facts.js';
import { sentDetails, travellingRows, travellingSource } from './small-sides.js';

export type PartPrinter = ReturnType<typeof partPrinter>;

/** The statements that servers have been found to take, so that one which comes again is not planned twice. */
const TAKEN = { most: 1000, longest: 10_000, statements: new Set<string>() };

/** Writes queries over the tables on one server as SQL for it, with the answer that a pod gives. */
export class ClusterShipper implements Shipper, Shipping {
  readonly enums = new Map<number, string>();
  readonly format: FormatContext;
  readonly version: number;
  private readonly relations = new Map<number, ForeignTable>();

  /** With `forExplain`, rows that are sent along are left out of the statements. */
  constructor(
    private readonly link: ServerLink,
    private readonly context: StatementContext,
    private readonly forExplain = false,
  ) {
    this.format = context.env.format;
    this.version = link.connection.facts.version;
  }

  isExact(relation: number, position: number): boolean {
    return isComputable(this.relations.get(relation)!.columns[position].type);
  }

  hasColumn(): boolean {
    return true;
  }

  takesType(type: PgType): boolean | undefined {
    return (type.element ?? type).category === 'P' || type.kind === 'unknown' ? undefined : isComputable(type);
  }

  takesStage({ stage }: StageSource): boolean {
    return travellingRows(stage) !== undefined;
  }

  takesNode(node: Expression): boolean | undefined {
    const routines = routinesOf(node);
    if (node.collate !== undefined || routines.some(({ record, extension }) => record ?? extension)) return false;
    if (ordersEnum(node, routines)) return false;
    if (node.kind === 'cast' && isEnum(node.type)) return isEnum(node.operand.type);
    return hasAnalysisSql(node) || undefined;
  }

  accepts(query: Query): boolean {
    return this.checked(query) !== undefined;
  }

  async prepare(query: Query): Promise<RemoteQuery | undefined> {
    const sql = this.querySql(query);
    if (sql === undefined || !(isPlainScan(query) || (await this.isTaken(sql)))) return undefined;
    if (dependsOnSettings(query)) await this.link.passSettingsOn(this.context);
    const columns = query.columns.map(resultColumn);
    if (!this.forExplain) return { statements: [sql], columns };
    return { statements: [this.querySql(query, true)!], columns, details: sentDetails(query) };
  }

  querySql(query: Query, isBrief = false): string | undefined {
    const checked = this.checked(query);
    return checked && printQuery(checked.query, this.context.env, this.printing(checked, { isBrief })).trim();
  }

  /** For a statement that is no query: `write` gets the query as it is to be printed, and a printer of its parts. */
  parts(
    query: Select,
    write: (checked: Select, print: PartPrinter) => string,
    { bareColumns = false, isBrief = false } = {},
  ): string | undefined {
    const checked = this.checked(query);
    if (!checked) return undefined;
    const select = checked.query as Select;
    return write(select, partPrinter(select.from, this.context.env, this.printing(checked, { bareColumns, isBrief })));
  }

  /** Citus refuses some statements that Postgres takes, and only its planner knows which. */
  async isTaken(sql: string): Promise<boolean> {
    const { link, context } = this;
    const key = `${link.hasWritten} ${context.env.transaction.isolation} ${sql}`;
    if (TAKEN.statements.has(key)) return true;
    if (!(await link.canPlan(sql, context))) return false;
    if (TAKEN.statements.size >= TAKEN.most) TAKEN.statements.clear();
    if (key.length <= TAKEN.longest) TAKEN.statements.add(key);
    return true;
  }

  /** Undefined when the server might give another answer. */
  private checked(given: Query): Collated | undefined {
    const sources = foreignSources(given);
    const isHere = (source: ForeignSource): boolean => {
      const storage = standInOf(source)?.storage;
      return storage !== undefined && this.link.reaches(storage, this.context);
    };
    if (!sources.every(isHere)) return undefined;
    for (const { relation } of sources) this.relations.set(relation.id, relation);
    if (!isShippable(given, this) || readsRowsOfNoColumns(given) || !this.ordersAsThePod(given)) return undefined;
    return markCollations(withColumnUnderExists(withAllKeysWritten(given)), this.link.connection.facts.text);
  }

  private ordersAsThePod(query: Query): boolean {
    const copied = copiedColumns(query, this);
    let [sortsEnum, hasLocale] = [false, this.context.env.database.icuLocale !== undefined];
    transformer({
      query: (node) => void (sortsEnum ||= node.orderBy.some(({ slot }) => isEnum(slot.type))),
      expression: (node) =>
        void (hasLocale ||= !copied.has(node) && (node.type.element ?? node.type).collation !== undefined),
    }).query(query);
    return !sortsEnum && !(hasLocale && dependsOnLocale(query));
  }

  private printing({ query, marks }: Collated, { bareColumns = false, isBrief = false }): PrintOptions {
    const collation = this.link.connection.facts.text.collation ?? 'C';
    const [first] = foreignSources(query);
    const bareName = ({ id }: Slot): string | undefined =>
      remoteColumnNames(first.relation)[first.columns.findIndex((slot) => slot.id === id)];
    return {
      qualify: 'always',
      expandViews: true,
      freeSlot: elementName,
      type: (type) => (type.category === 'P' || isNative(type) ? undefined : remoteTypeSql(type)),
      source(source) {
        if (source.kind === 'stage') return travellingSource(source, isBrief);
        const standIn = standInOf(source);
        if (!standIn || source.kind !== 'foreign') return undefined;
        return {
          sql: () => remoteTableSql(standIn.storage),
          after: standIn.sample,
          columns: remoteColumnNames(source.relation),
        };
      },
      expression(node, print) {
        const marked = marks.get(node);
        if (marked) return `((${print(marked)}) COLLATE "${collation}")`;
        const bare = bareColumns && node.kind === 'column' ? bareName(node.slot) : undefined;
        return bare === undefined ? (anyValueSql(node, print) ?? analysisSql(node, print)) : quoteIdentifier(bare);
      },
    };
  }
}
