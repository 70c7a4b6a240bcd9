import type { Relation } from '../../didgets/catalog.js';
import type { Constraint, ForeignKeyConstraint, KeyConstraint } from '../../didgets/records.js';
import { columnName, type OwnedConstraint } from '../contents.js';
import { constraintDefinition } from '../definitions.js';
import { constraintColumns } from '../pg-catalog/constraints.js';
import type { NamedRow, RowSources } from '../row-source.js';
import { viewed, yesOrNo, type Viewer } from './viewer.js';

const TYPES = { check: 'CHECK', primary: 'PRIMARY KEY', unique: 'UNIQUE', foreign: 'FOREIGN KEY' };

function named(viewer: Viewer, relation: Relation, { name }: { name: string }, prefix = 'constraint'): NamedRow {
  return viewer.named(prefix, { schema: relation.schema.name, name });
}

/** The standard counts NOT NULL as a check constraint. */
function notNullChecks({ schema, id, columns, record }: Relation): { name: string; clause: string }[] {
  return (record.type === 'table' ? columns : [])
    .filter((column) => column.notNull)
    .map(({ name, number }) => ({ name: `${schema.id}_${id}_${number}_not_null`, clause: `${name} IS NOT NULL` }));
}

export function timing({ deferrable, initiallyDeferred }: Partial<Constraint>): NamedRow {
  return { is_deferrable: yesOrNo(deferrable), initially_deferred: yesOrNo(initiallyDeferred) };
}

function referencedTable(viewer: Viewer, key: ForeignKeyConstraint): Relation {
  return viewer.env.catalog.relation(key.references.table)!;
}

function tableConstraints(viewer: Viewer): NamedRow[] {
  const nullsDistinct = ({ index }: KeyConstraint): string =>
    yesOrNo(!viewer.env.catalog.require(index, 'index').nullsNotDistinct);
  return viewer.relations('SELECT').flatMap((relation) => {
    const checks = notNullChecks(relation).map(({ name }) => ({ name, kind: 'check' as const }));
    return [...relation.constraints, ...checks].flatMap((constraint) =>
      constraint.kind === 'exclusion'
        ? []
        : [
            {
              ...named(viewer, relation, constraint),
              ...viewer.named('table', relation.record),
              ...timing(constraint),
              constraint_type: TYPES[constraint.kind],
              enforced: 'YES',
              nulls_distinct: constraint.kind === 'unique' ? nullsDistinct(constraint) : null,
            },
          ],
    );
  });
}

function keyColumnUsage(viewer: Viewer): NamedRow[] {
  const positionInKey = ({ references }: ForeignKeyConstraint, at: number): number =>
    viewer.env.catalog
      .require(references.index, 'index')
      .keys.findIndex(({ column }) => column === references.columns[at]) + 1;
  return viewer.relations().flatMap((relation) =>
    relation.constraints.flatMap((constraint) =>
      (constraint.kind === 'check' || constraint.kind === 'exclusion' ? [] : constraint.columns).flatMap(
        (number, at) => {
          const column = viewer.columns(relation).find((visible) => visible.number === number);
          if (!column) return [];
          return {
            ...named(viewer, relation, constraint),
            ...viewer.named('table', relation.record),
            column_name: column.name,
            ordinal_position: at + 1,
            position_in_unique_constraint: constraint.kind === 'foreign' ? positionInKey(constraint, at) : null,
          };
        },
      ),
    ),
  );
}

function referentialConstraints(viewer: Viewer): NamedRow[] {
  const visible = new Set(viewer.relations('SELECT'));
  return [...visible].flatMap((relation) =>
    relation.constraints.flatMap((constraint) => {
      if (constraint.kind !== 'foreign') return [];
      const target = referencedTable(viewer, constraint);
      const key = target.constraints.find((other) => 'index' in other && other.index === constraint.references.index);
      return {
        ...named(viewer, relation, constraint),
        ...(key && named(viewer, target, key, 'unique_constraint')),
        match_option: constraint.matchFull ? 'FULL' : 'NONE',
        update_rule: constraint.onUpdate.toUpperCase(),
        delete_rule: constraint.onDelete.toUpperCase(),
      };
    }),
  );
}

/** What each constraint uses of a table that the role owns: for a foreign key, the table that it points at. */
function usage(viewer: Viewer): { constraint: Constraint; row: NamedRow; columns: string[] }[] {
  return viewer.contents.relations.flatMap((relation) =>
    relation.constraints.flatMap((constraint) => {
      const foreign = constraint.kind === 'foreign';
      const table = foreign ? referencedTable(viewer, constraint) : relation;
      if (!viewer.owns(table.record)) return [];
      const numbers = foreign ? constraint.references.columns : constraintColumns(constraint, table.id);
      const row = { ...named(viewer, relation, constraint), ...viewer.named('table', table.record) };
      return { constraint, row, columns: numbers.map((number) => columnName(table, number)) };
    }),
  );
}

function checkConstraints(viewer: Viewer): NamedRow[] {
  const written = (owned: OwnedConstraint): NamedRow[] => {
    const { constraint, domain, relation } = owned;
    const holder = domain ?? relation.record;
    if (constraint.kind !== 'check' || !viewer.owns(holder)) return [];
    const clause = (): string => constraintDefinition(viewer.env, owned, false).slice('CHECK '.length);
    return [{ ...viewer.named('constraint', { parent: holder.parent, name: constraint.name }), check_clause: clause }];
  };
  return [
    ...[...viewer.contents.constraints.values()].flatMap(written),
    ...viewer
      .ownRelations()
      .flatMap((relation) =>
        notNullChecks(relation).map((check) => ({ ...named(viewer, relation, check), check_clause: check.clause })),
      ),
  ];
}

export const CONSTRAINT_SOURCES: RowSources = {
  table_constraints: viewed(tableConstraints),
  key_column_usage: viewed(keyColumnUsage),
  referential_constraints: viewed(referentialConstraints),
  check_constraints: viewed(checkConstraints),
  constraint_column_usage: viewed((viewer) =>
    usage(viewer).flatMap(({ row, columns }) => columns.map((name) => ({ ...row, column_name: name }))),
  ),
  constraint_table_usage: viewed((viewer) =>
    usage(viewer).flatMap(({ constraint, row }) => (constraint.kind === 'check' ? [] : [row])),
  ),
};
