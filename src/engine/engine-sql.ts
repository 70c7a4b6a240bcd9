/**
 * SQL for the engine, as a type of its own. It cannot be mistaken for Postgres SQL, and it carries what is known about
 * it: how it may be evaluated and which tables it reads. A piece keeps the facts of all the pieces that it is made of,
 * so nothing is ever learnt by searching generated text, in which a user's strings also stand.
 */

/** What may be true of a piece of engine SQL. */
export const Fact = {
  /** Gives another value each time it is evaluated. */
  volatile: 1,
  /** Too slow to evaluate twice. */
  costly: 2,
  /** Reads a column of an enclosing query. */
  correlated: 4,
  subquery: 8,
  /** Raises errors of its own, or calls a scalar UDF, which may. */
  fallible: 16,
  /** Makes rows that no table holds, by a series, a list or recursion. */
  makesRows: 32,
  /** Calls a scalar UDF, whose handle lasts for one statement. */
  callsJavaScript: 64,
  /** One statement whose plan does not depend on its strings, so that the plan may be kept. It is not handed up. */
  preparable: 128,
} as const;

export type FactName = keyof typeof Fact;

/** A physical table that some SQL names. */
export type TableUse =
  /** The rows of the Table Didget `table`, or one of its value indexes. */
  | { readonly kind: 'stored' | 'valueIndex'; readonly name: string; readonly table: number }
  /** One of the pod's own tables, a temporary table of the user's, or a stage. */
  | { readonly kind: 'internal' | 'temporary' | 'stage'; readonly name: string };

/** A plain string is taken as written, so it is for names and keywords of ours. Values go through `literal`. */
export type SqlPart = EngineSql | string | number | bigint | boolean;

const NO_TABLES: readonly TableUse[] = [];

export class EngineSql {
  readonly text: string;
  /** Each table once. */
  readonly tables: readonly TableUse[];
  private readonly facts: number;

  /** `written` is the text of ours that stands before, between and after the parts. */
  constructor(
    private readonly written: readonly string[],
    private readonly parts: readonly SqlPart[] = [],
    facts = 0,
    tables = NO_TABLES,
  ) {
    let text = written[0];
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at];
      if (part instanceof EngineSql) {
        text += part.text;
        facts |= part.facts & ~Fact.preparable;
        tables = union(tables, part.tables);
      } else {
        text += String(part);
      }
      text += written[at + 1];
    }
    this.text = text;
    this.facts = facts;
    this.tables = tables;
  }

  is(fact: FactName): boolean {
    return (this.facts & Fact[fact]) !== 0;
  }

  /** The same SQL, with one more fact. */
  marked(fact: FactName): EngineSql {
    return new EngineSql(['', ''], [this], Fact[fact]);
  }

  /** The same SQL with other pieces in the place of some. It keeps its facts. */
  replacing(pieces: ReadonlyMap<EngineSql, EngineSql>): EngineSql {
    const replaced = pieces.get(this);
    if (replaced || this.parts.length === 0) return replaced ?? this;
    const parts = this.parts.map((part) => (part instanceof EngineSql ? part.replacing(pieces) : part));
    const isSame = parts.every((part, at) => part === this.parts[at]);
    return isSame ? this : new EngineSql(this.written, parts, this.facts, this.tables);
  }

  /** The text with a parameter for each string constant, whose values it adds to `strings`. */
  parameterised(strings: string[]): string {
    let text = this.written[0];
    this.parts.forEach((part, at) => {
      text += (part instanceof EngineSql ? part.parameterised(strings) : String(part)) + this.written[at + 1];
    });
    return text;
  }

  equals(other: EngineSql): boolean {
    return this.text === other.text;
  }

  /** Whether it is one unqualified name of the query's own level. */
  get isName(): boolean {
    return this.facts === 0 && this.text.length < 64 && /^[a-z]\w*$/.test(this.text);
  }

  /** How each of `pieces` is used in this SQL: how often, and whether anywhere after the start of a lambda. */
  usesOf(pieces: readonly EngineSql[]): Map<EngineSql, { count: number; inLambda: boolean }> {
    const uses = new Map(pieces.map((piece) => [piece, { count: 0, inLambda: false }]));
    let inLambda = false;
    const visit = (sql: EngineSql): void => {
      const use = uses.get(sql);
      if (use) {
        use.count++;
        use.inLambda ||= inLambda;
        return;
      }
      sql.parts.forEach((part, at) => {
        inLambda ||= sql.written[at].includes('lambda ');
        if (part instanceof EngineSql) visit(part);
      });
    };
    visit(this);
    return uses;
  }

  /** A plain string would lose the facts. */
  [Symbol.toPrimitive](): never {
    throw new TypeError(`engine SQL was used as a string: ${this.text.slice(0, 80)}`);
  }
}

/** A string in quotes. */
export class StringConstant extends EngineSql {
  constructor(private readonly value: string) {
    super([`'${value.replaceAll("'", "''")}'`]);
  }

  override parameterised(strings: string[]): string {
    // A cast that stood right on the parameter would make the engine plan the statement again for each value.
    return `(CAST($${strings.push(this.value)} AS VARCHAR) || '')`;
  }
}

function union(some: readonly TableUse[], more: readonly TableUse[]): readonly TableUse[] {
  if (more.length === 0 || more === some) return some;
  if (some.length === 0) return more;
  const added = more.filter(({ name }) => !some.some((known) => known.name === name));
  return added.length === 0 ? some : [...some, ...added];
}

/** The tag of a template that gives engine SQL: esql`abs(${operand.sql})`. */
export function esql(written: TemplateStringsArray, ...parts: readonly SqlPart[]): EngineSql {
  return new EngineSql(written, parts);
}

/** A name or keyword of ours. */
export function asSql(text: string): EngineSql {
  return new EngineSql([text]);
}

export function joinSql(parts: readonly SqlPart[], separator = ', '): EngineSql {
  const written = parts.map((_, at) => (at === 0 ? '' : separator));
  return new EngineSql([...written, ''], parts);
}

/** `joinSql`, but `otherwise` when there are no parts. */
export function joinSqlOr(parts: readonly SqlPart[], otherwise: SqlPart, separator = ', '): EngineSql {
  return joinSql(parts.length > 0 ? parts : [otherwise], separator);
}

/** The name of a physical table. All SQL that it becomes a part of is known to use that table. */
export function tableSql(table: TableUse): EngineSql {
  return new EngineSql([table.name], [], 0, [table]);
}
