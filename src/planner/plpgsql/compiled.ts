/** PL/pgSQL's expressions and assignments as JavaScript. Both are kept while nothing that binding reads has changed. */

import type { Environment } from '../../catalog/environment.js';
import type { Catalog } from '../../didgets/catalog.js';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, withTypmod, type PgType } from '../../types/pg-type.js';
import { formatText, parseText } from '../../types/text-form.js';
import type { Row, Value } from '../../types/value.js';
import { canCoerce } from '../bind/coercion.js';
import { bindAssignment, bindStatement } from '../bind/index.js';
import { bareExpressions } from '../bind/inline.js';
import { compileExpression, type Evaluator } from '../evaluate.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import { nodeAs } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import type { TypedValue } from './host.js';

export interface CompiledExpression {
  readonly type: PgType;
  readonly evaluate: Evaluator;
}

/** All that a bound tree depends on, beside the types of its parameters. */
function bindingKey({ catalog, database, user, format, searchPath }: Environment): string {
  return [
    catalog.version,
    database.id,
    user.id,
    format.timeZone,
    format.dateOrder,
    format.intervalStyle,
    ...searchPath,
  ].join();
}

/** Anonymous records share one OID, so their fields count. So does whether an array is shaped. */
export function typeKey({ oid, typmod, fields, flat }: PgType): string {
  const shape = oid === T.record.oid ? fields?.map(({ name, type }) => `${name} ${typeKey(type)}`).join() : '';
  return `${oid}:${typmod}(${shape})${flat ? '[]' : ''}`;
}

const BOUND = new WeakMap<EmbeddedSql, { readonly key: string; readonly expression: Expression | undefined }>();

/** Undefined when it is more than one plain expression. */
function boundExpression(sql: EmbeddedSql, types: readonly PgType[], env: Environment): Expression | undefined {
  const key = `${bindingKey(env)} ${types.map(typeKey).join()}`;
  const known = BOUND.get(sql);
  if (known?.key === key) return known.expression;
  const { fromClause, withClause, larg } = nodeAs(sql.node, 'SelectStmt')!;
  const bound = fromClause || withClause || larg ? undefined : bindStatement(sql.node, env, types);
  const expressions = bound?.result && !bound.needsWriter ? bareExpressions(bound.result) : undefined;
  const expression = expressions?.length === 1 ? expressions[0] : undefined;
  BOUND.set(sql, { key, expression });
  return expression;
}

/** The compiled forms hold their environment, so each has its own. */
const COMPILERS = new WeakMap<Environment, Compiler>();

export class Compiler {
  private readonly expressions = new Map<EmbeddedSql, { types: readonly PgType[]; compiled?: CompiledExpression }>();
  private readonly conversions = new Map<string, (value: Value) => Value>();
  private readonly catalog: Catalog;

  private constructor(private readonly env: Environment) {
    this.catalog = env.catalog;
  }

  static of(env: Environment): Compiler {
    if (COMPILERS.get(env)?.catalog !== env.catalog) COMPILERS.set(env, new Compiler(env));
    return COMPILERS.get(env)!;
  }

  /** Undefined when it needs the engine. */
  expression(sql: EmbeddedSql, types: readonly PgType[]): CompiledExpression | undefined {
    const known = this.expressions.get(sql);
    const isSame = (type: PgType, at: number): boolean => type === types[at] || typeKey(type) === typeKey(types[at]);
    if (known?.types.every(isSame)) return known.compiled;
    const expression = boundExpression(sql, types, this.env);
    const evaluate = expression && compileExpression(expression, this.env);
    const compiled = evaluate && { type: expression.type, evaluate };
    this.expressions.set(sql, { types, compiled });
    return compiled;
  }

  /** PL/pgSQL's assignment: by an assignment cast where there is one, and otherwise through text. */
  convert({ type: from, value }: TypedValue, to: PgType): Value {
    const isOpenRecord = to.oid === T.record.oid && !to.fields;
    if (isOpenRecord && value !== null && from.kind !== 'record')
      throw new PgError('datatype_mismatch', 'cannot assign non-composite value to a record variable');
    if (isOpenRecord || (value === null && !to.base)) return value;
    const isSameType = from.oid === to.oid && !from.flat === !to.flat;
    if (isSameType && to.typmod < 0 && to.oid !== T.record.oid && !to.base) return value;
    if (from.fields && to.fields && value !== null) {
      const given = from.fields.map(({ type }, at) => ({ type, value: (value as Row)[at] }));
      return to.fields.map(({ type }, at) => this.convert(given[at] ?? { type, value: null }, type));
    }
    const key = `${typeKey(from)} ${typeKey(to)}`;
    if (!this.conversions.has(key)) this.conversions.set(key, this.conversion(baseType(from), to));
    return this.conversions.get(key)!(value);
  }

  private conversion(from: PgType, to: PgType): (value: Value) => Value {
    const { env } = this;
    const direct = canCoerce(from, to, 'assignment') ? this.assignment(from, to) : undefined;
    if (direct) return direct;
    const read = withTypmod(baseType(to), -1);
    const finish = this.assignment(read, to);
    if (!finish) throw unsupported(`a variable of type ${to.displayName}, whose checks run SQL,`);
    return (value) => finish(value === null ? null : parseText(read, formatText(from, value, env.format), env.format));
  }

  private assignment(from: PgType, to: PgType): ((value: Value) => Value) | undefined {
    const { expression, value: slot } = bindAssignment(from, to, this.env);
    const evaluate = compileExpression(expression, this.env);
    return evaluate && ((value) => evaluate({ parameters: [], slots: new Map([[slot!.id, value]]) }));
  }
}
