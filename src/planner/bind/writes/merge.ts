import type { MergeStmt, MergeWhenClause } from '@pgsql/types';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { nodesAs } from '../../parse/syntax.js';
import { allOf, constant, is, reference, select } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { slotsRead, substitute } from '../../tree/slots.js';
import { leafSources } from '../../tree/traverse.js';
import { bindCondition } from '../conditions.js';
import { bindFromItem } from '../descend.js';
import { applyComparison } from '../operators.js';
import { stepSource } from '../projection.js';
import { checkDistinctAliases, inClause, type Scope } from '../scope.js';
import { bindAssignments, bindWrittenValues } from './assignments.js';
import { stageRows, type RowsToChange } from './changed-rows.js';
import { enforceChecks, type RowCheck } from './check-option.js';
import { givenValues, insertColumns, withDefaults } from './insert.js';
import { refuseRepeats, unionAll } from './repeats.js';
import { bindTarget, type WriteTarget } from './target.js';

interface Action {
  readonly condition: Expression;
  readonly change?: Pick<RowsToChange, 'op' | 'values'>;
}

/** Stages each source row once, with the row that it matches and the WHEN clause that takes it. Each clause then reads its own. */
export function bindMerge(node: MergeStmt, empty: Scope): void {
  const { binding } = empty;
  const target = bindTarget(node.relation!, 'UPDATE', empty);
  if (target.named !== target.table || target.isView)
    throw new PgError('feature_not_supported', `cannot execute MERGE on relation "${target.named.name}"`);
  const { source, items } = bindFromItem(node.sourceRelation!, empty);
  checkDistinctAliases([target.item], items);
  const scopes = { matched: { ...empty, items: [target.item, ...items] }, unmatched: { ...empty, items } };
  const condition = bindCondition(node.joinCondition!, inClause(scopes.matched, 'JOIN conditions'), 'JOIN/ON');
  const clauses = nodesAs(node.mergeWhenClauses, 'MergeWhenClause');
  if (
    clauses.some((clause, i) =>
      clauses.slice(0, i).some((earlier) => !earlier.condition && earlier.matched === clause.matched),
    )
  ) {
    throw new PgError('syntax_error', 'unreachable WHEN clause specified after unconditional WHEN clause');
  }
  const actions = clauses.map((clause) =>
    bindAction(clause, target, clause.matched ? scopes.matched : scopes.unmatched),
  );

  const branches = actions.map((action, i) => ({ condition: action.condition, result: constant(i, T.int4) }));
  const chosen = binding.target({ kind: 'case', type: T.int4, branches, otherwise: constant(null, T.int4) });
  const read = slotsRead(actions.flatMap(({ change }) => [...(change?.values.values() ?? [])]));
  const carried = [
    target.source.rowKey,
    ...target.source.columns,
    ...leafSources(source).flatMap(({ columns }) => columns.filter(({ id }) => read.has(id))),
  ];
  const from = [
    { kind: 'join', type: 'left', left: source, right: target.visibleRows('SELECT').source, condition } as const,
  ];
  const joined = binding.addStep({
    query: select([chosen, ...carried.map((slot) => binding.target(reference(slot)))], { from }),
  });

  const touched: Query[] = [];
  for (const [i, { change }] of actions.entries()) {
    if (!change) continue;
    const rows = stepSource(joined, binding);
    const [action, rowKey, ...rest] = rows.columns;
    const staged = new Map(carried.map((slot, position) => [slot.id, reference(rows.columns[position + 1])]));
    const values = new Map([...change.values].map(([number, value]) => [number, substitute(value, staged)]));
    const where = applyComparison('=', reference(action), constant(i, T.int4), empty);
    const overStage = (checks: readonly RowCheck[]): RowCheck[] =>
      checks.map((check) => ({ ...check, test: substitute(check.test, staged) }));
    if (target.policies && change.op !== 'insert') {
      const allowed = overStage(target.policies.checks(change.op, 'using'));
      enforceChecks(allowed, (targets) => select(targets, { from: [rows], where }), empty);
    }
    const old: WriteTarget = {
      ...target,
      checks: (verb) => overStage(target.checks(verb)),
      source: { ...target.source, rowKey, columns: rest.slice(0, target.source.columns.length) },
    };
    empty.level.sources.push(rows);
    const planned = stageRows({ op: change.op, rows: { from: [rows], where }, values }, old, empty);
    binding.changes.push({ ...planned.change, counted: true });
    if (change.op !== 'insert') touched.push(planned.read([binding.target(reference(rowKey))]));
  }
  if (touched.length === 0) return;
  const hint = 'Ensure that not more than one source row matches any one target row.';
  refuseRepeats(
    unionAll(touched, empty),
    () => new PgError('cardinality_violation', 'MERGE command cannot affect row a second time', { hint }),
    empty,
  );
}

function bindAction(clause: MergeWhenClause, target: WriteTarget, scope: Scope): Action {
  const written = clause.condition
    ? [bindCondition(clause.condition, inClause(scope, 'MERGE WHEN conditions'), 'WHEN')]
    : [];
  const condition = allOf([is(reference(target.source.rowKey), 'null', clause.matched ?? false), ...written]);
  switch (clause.commandType) {
    case 'CMD_UPDATE':
      return { condition, change: { op: 'update', values: bindAssignments(clause.targetList, target, scope) } };
    case 'CMD_DELETE':
      target.open('DELETE');
      return { condition, change: { op: 'delete', values: new Map() } };
    case 'CMD_INSERT': {
      const row = bindWrittenValues(clause.values ?? [], inClause(scope, 'VALUES'));
      const columns = insertColumns(nodesAs(clause.targetList, 'ResTarget'), row, target);
      return {
        condition,
        change: {
          op: 'insert',
          values: withDefaults(givenValues(columns, row, clause.override, scope), target, scope),
        },
      };
    }
    default:
      return { condition };
  }
}
