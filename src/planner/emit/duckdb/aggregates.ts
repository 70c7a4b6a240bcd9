import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { recordSql } from '../../../functions/lowering/containers.js';
import { asTextForm, formless, hasTextForm } from '../../../functions/lowering/numeric-forms.js';
import { moved } from '../../../functions/numeric/operands.js';
import { computationOf, javaScriptOf } from '../../../functions/registry/implementation.js';
import type { CallSite, Lowering } from '../../../functions/registry/routine.js';
import { recordOf } from '../../../types/builtin-types.js';
import { unsupported } from '../../../types/pg-error.js';
import { arrayOf } from '../../../types/pg-type.js';
import type { Row, Value } from '../../../types/value.js';
import type { AggregateCall, WindowCall } from '../../tree/expression.js';
import type { Expression } from '../../tree/expression.js';
import { loweredAs, loweringFor, polymorphicInTextForm } from './calls.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { emitExpression } from './descend.js';
import type { Layer } from './rows.js';

/** What grouping and windows share: the inputs of an aggregate, and the choice between engine and JavaScript. */

export interface AggregateInputs {
  readonly filter?: EngineSql;
  /** Emits an argument into the layer below. A row that FILTER turns away does not evaluate it. */
  input(expression: Expression): Operand;
}

export function aggregateInputs(context: Context, node: AggregateCall | WindowCall, below: Layer): AggregateInputs {
  const filter = node.filter && below.earlier.hold(emitExpression(context, node.filter)).sql;
  return {
    filter,
    input: (expression) => {
      const operand = emitExpression(context, expression);
      const isKnown = operand.constant !== undefined || (operand.sql.isName && !hasTextForm([operand]));
      if (!filter || isKnown) return below.hold(operand);
      return below.hold(moved(operand, (sql) => esql`(CASE WHEN ${filter} THEN ${sql} END)`, context));
    },
  };
}

/** `direct` are the arguments of an ordered-set aggregate that have one value for the whole group. */
export function lowerAggregate(
  context: Context,
  node: AggregateCall | WindowCall,
  { direct, inputs }: { direct: readonly Operand[]; inputs: readonly Operand[] },
  { aggregate, rows }: Required<Pick<Lowering, 'aggregate' | 'rows'>>,
): Operand {
  const { routine } = node;
  const given = [...direct, ...inputs];
  const args =
    routine.kind === 'window' || routine.directArgs !== undefined
      ? given
      : polymorphicInTextForm(context, routine, given);
  const site: CallSite = {
    env: context.env,
    argTypes: args.map((arg) => arg.type),
    returns: asTextForm(node.type),
    within: routine.directArgs === undefined ? undefined : node.orderBy,
  };
  const inJavaScript = (): Operand => {
    const run = javaScriptOf(routine, site);
    if (!run) throw unsupported(`this use of ${routine.name}`);
    const record = recordOf(inputs.map((input, index) => ({ name: `f${index + 1}`, type: input.type })));
    const list = aggregate('list', recordSql(inputs.map((input) => toTextForm(context, input).sql)));
    const evaluate = (listed: Row[] | null, ...values: Value[]): Value =>
      run(...values, ...inputs.map((_, index) => (listed ?? []).map((row) => row[index])));
    return context.udf(evaluate, [{ sql: list, type: arrayOf(record) }, ...direct], site.returns, { strict: false });
  };
  const lowered = computationOf(routine).lower?.(
    args,
    loweringFor(context, site, { aggregate, rows, fallback: () => inJavaScript().sql }),
  );
  return lowered === undefined ? inJavaScript() : loweredAs(lowered, formless(node.type));
}
