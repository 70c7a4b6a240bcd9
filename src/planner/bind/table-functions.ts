import type { Node, RangeFunction } from '@pgsql/types';
import { isExpandedByBinder } from '../../functions/registry/implementation.js';
import { recordOf, T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import { listItems, names, nodeAs, nodesAs } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import type { FunctionSource, LeafSource } from '../tree/query.js';
import { findExpression } from '../tree/traverse.js';
import { unknownAsText } from './coercion.js';
import { defaultColumnName } from './column-names.js';
import { bindExpression } from './descend.js';
import { leafItem, type FromItem } from './from-item.js';
import { inlineSource } from './inline.js';
import { subquerySource } from './projection.js';
import { expandQueryFunction } from './query-functions.js';
import { inClause, type Scope } from './scope.js';
import { typeOfName } from './type-names.js';

interface Written {
  readonly node: Node;
  readonly definitions: readonly Node[];
}

export function bindTableFunction(range: RangeFunction, scope: Scope): FromItem<LeafSource> {
  const { alias, ordinality = false } = range;
  const written = range.functions!.flatMap((item) => {
    const [node, own] = listItems(item);
    return splitUnnest({ node, definitions: range.coldeflist ?? listItems(own) });
  });
  const calls = written.map((each) => bindCall(each, inClause(scope, 'functions in FROM', { sets: true })));
  const [first] = calls;
  const query = first.kind === 'call' ? expandQueryFunction(first, scope) : undefined;
  if (query) {
    if (calls.length > 1 || ordinality)
      throw unsupported('ROWS FROM or WITH ORDINALITY with this function', { location: first.location });
    return leafItem(
      subquerySource(query, scope.binding, alias?.aliasname ?? defaultColumnName(written[0].node)),
      alias,
    );
  }
  const fields = calls.flatMap((call, i): readonly Field[] => {
    const declared = call.kind === 'call' ? call.routine.columns?.[0].name : undefined;
    const name = declared ?? (calls.length === 1 ? alias?.aliasname : undefined) ?? defaultColumnName(written[i].node);
    return call.type.fields ?? [{ name, type: call.type }];
  });
  const columns = [...fields, ...(ordinality ? [{ name: 'ordinality', type: T.int8 }] : [])].map(({ name, type }) =>
    scope.binding.slot(name, type),
  );
  const source: LeafSource = {
    kind: 'function',
    alias: alias?.aliasname ?? defaultColumnName(written[0].node),
    calls,
    ordinality,
    columns,
  };
  const item = leafItem(source, alias, {
    scalar: columns.length === 1 && !calls[0].type.fields,
    rowType:
      calls.length === 1 && !ordinality && !alias?.colnames && first.type.category === 'C' ? first.type : undefined,
  });
  return { ...item, source: inlineSource(item.source as FunctionSource, scope) ?? item.source };
}

/** In FROM, unnest(a, b) means unnest(a) beside unnest(b). */
function splitUnnest(written: Written): Written[] {
  const call = nodeAs(written.node, 'FuncCall');
  if (!call?.args || names(call.funcname).at(-1) !== 'unnest' || call.func_variadic) return [written];
  return call.args.map((arg) => ({ ...written, node: { FuncCall: { ...call, args: [arg] } } }));
}

function bindCall({ node, definitions }: Written, scope: Scope): Expression {
  const call = unknownAsText(bindExpression(node, scope), scope);
  const { type, location } = call;
  const nested = findExpression(call, (part) => part !== call && part.kind === 'call' && part.routine.returnsSet);
  if (nested)
    throw new PgError('feature_not_supported', 'set-returning functions must appear at top level of FROM', {
      location: nested.location,
    });

  const open =
    type.oid === T.record.oid && !(call.kind === 'call' && (call.routine.columns ?? isExpandedByBinder(call.routine)));
  if (definitions.length === 0) {
    if (!open || type.fields) return call;
    throw new PgError('syntax_error', 'a column definition list is required for functions returning "record"', {
      location,
    });
  }
  if (!open)
    throw new PgError('syntax_error', 'a column definition list is only allowed for functions returning "record"', {
      location,
    });
  const fields = nodesAs(definitions, 'ColumnDef').map(({ colname, typeName }) => ({
    name: colname!,
    type: typeOfName(typeName!, scope.author.resolver),
  }));
  if (
    type.fields &&
    type.fields.map((field) => field.type.oid).join() !== fields.map((field) => field.type.oid).join()
  ) {
    throw new PgError('datatype_mismatch', 'function return row and query-specified return row do not match', {
      location,
    });
  }
  return { ...call, type: recordOf(fields) };
}
