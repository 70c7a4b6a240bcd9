import type { Relation } from '../../didgets/catalog.js';
import { T } from '../../types/builtin-types.js';
import { columnName } from '../contents.js';
import type { NamedRow, RowSources } from '../row-source.js';
import { typeLimits } from './data-types.js';
import { viewed, yesOrNo, type Viewer } from './viewer.js';

const TABLE_TYPES = {
  table: 'BASE TABLE',
  temporary: 'LOCAL TEMPORARY',
  local: 'VIEW',
  connector: 'FOREIGN',
  materialized: null,
};

function writable(viewer: Viewer, relation: Relation): () => string {
  return () => yesOrNo(viewer.env.planner.writableColumns(viewer.env, relation));
}

/** One row for each relation, or each column, that a view reads and the role owns. */
function viewUsage(viewer: Viewer, columns: boolean): NamedRow[] {
  return viewer.contents.relations.flatMap(({ record }) => {
    const uses = record.subtype === 'local' ? record.query.dependencies : [];
    const wanted = columns
      ? uses.filter(({ column }) => column)
      : [...new Map(uses.map((use) => [use.id, use])).values()];
    return wanted.flatMap(({ id, column }) => {
      const table = viewer.env.catalog.relation(id);
      if (!table || !viewer.owns(table.record)) return [];
      const names = { ...viewer.named('view', record), ...viewer.named('table', table.record) };
      return { ...names, column_name: column && columnName(table, column) };
    });
  });
}

export const TABLE_SOURCES: RowSources = {
  tables: viewed((viewer) => [
    ...viewer.relations().map((relation) => ({
      ...viewer.named('table', relation.record),
      table_type:
        relation.schema.subtype === 'temporary' ? TABLE_TYPES.temporary : TABLE_TYPES[relation.record.subtype],
      is_insertable_into: writable(viewer, relation),
      is_typed: 'NO',
    })),
    ...viewer.systemRelations().map((relation) => ({
      ...viewer.named('table', relation),
      table_type: relation.kind === 'table' ? TABLE_TYPES.table : TABLE_TYPES.local,
      is_insertable_into: 'NO',
      is_typed: 'NO',
    })),
  ]),

  views: viewed((viewer) => {
    const plain = {
      check_option: 'NONE',
      is_updatable: 'NO',
      is_insertable_into: 'NO',
      is_trigger_updatable: 'NO',
      is_trigger_deletable: 'NO',
      is_trigger_insertable_into: 'NO',
    };
    return [
      ...viewer
        .relations()
        .filter(({ record }) => record.subtype === 'local')
        .map((view) => ({
          ...viewer.named('table', view.record),
          ...plain,
          view_definition: () =>
            viewer.owns(view.record) ? viewer.env.planner.viewText(viewer.env, view, false) : null,
          check_option: view.record.options?.check_option?.toUpperCase() ?? plain.check_option,
          is_updatable: writable(viewer, view),
          is_insertable_into: writable(viewer, view),
        })),
      ...viewer
        .systemRelations()
        .filter(({ kind }) => kind === 'view')
        .map((view) => ({ ...viewer.named('table', view), ...plain })),
    ];
  }),

  view_table_usage: viewed((viewer) => viewUsage(viewer, false)),
  view_column_usage: viewed((viewer) => viewUsage(viewer, true)),

  sequences: viewed((viewer) => {
    const identities = new Set(
      viewer.contents.relations.flatMap(({ columns }) => columns.flatMap(({ identity }) => identity?.sequence ?? [])),
    );
    return viewer.contents.sequences
      .filter((sequence) => !identities.has(sequence.id) && viewer.holds(sequence, ['SELECT', 'UPDATE', 'USAGE']))
      .map((sequence) => ({
        ...viewer.named('sequence', sequence),
        ...typeLimits(T[sequence.subtype]),
        data_type: T[sequence.subtype].displayName,
        start_value: sequence.start,
        minimum_value: sequence.min,
        maximum_value: sequence.max,
        increment: sequence.increment,
        cycle_option: yesOrNo(sequence.cycle),
      }));
  }),
};
