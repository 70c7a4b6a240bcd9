import { listedFunctions, parametersOf, type ListedRoutine } from '../routines.js';
import type { NamedRow, RowSources } from '../row-source.js';
import { typeIdentity } from './data-types.js';
import { viewed, yesOrNo, type Viewer } from './viewer.js';

function specific(viewer: Viewer, { schema, name, oid }: ListedRoutine): NamedRow {
  return viewer.named('specific', { schema, name: `${name}_${oid}` });
}

export const ROUTINE_SOURCES: RowSources = {
  routines: viewed((viewer) =>
    [...listedFunctions(viewer.env).values()].map((routine) => ({
      ...specific(viewer, routine),
      ...viewer.named('routine', routine),
      ...(routine.kind === 'procedure' ? {} : typeIdentity(viewer, routine.returns, 'type_udt')),
      routine_type: ['function', 'procedure'].includes(routine.kind) ? routine.kind.toUpperCase() : null,
      dtd_identifier: '0',
      routine_body: routine.record?.language === 'sql' ? 'SQL' : 'EXTERNAL',
      routine_definition: !routine.record ? routine.name : viewer.owns(routine.record) ? routine.record.body : null,
      external_language: (routine.record?.language ?? 'internal').toUpperCase(),
      parameter_style: 'GENERAL',
      is_deterministic: yesOrNo(routine.volatility === 'immutable'),
      sql_data_access: 'MODIFIES',
      is_null_call: yesOrNo(routine.strict),
      schema_level_routine: 'YES',
      max_dynamic_result_sets: 0,
      security_type: routine.record?.securityDefiner ? 'DEFINER' : 'INVOKER',
      as_locator: 'NO',
      is_udt_dependent: 'NO',
    })),
  ),

  parameters: viewed((viewer) =>
    [...listedFunctions(viewer.env).values()].flatMap((routine) =>
      parametersOf(routine, viewer.env.catalog).map(({ name, type, mode, fallback, expression }, at) => ({
        ...specific(viewer, routine),
        ...typeIdentity(viewer, type),
        ordinal_position: at + 1,
        parameter_mode: { i: 'IN', v: 'IN', o: 'OUT', t: 'OUT', b: 'INOUT' }[mode],
        is_result: 'NO',
        as_locator: 'NO',
        parameter_name: name,
        dtd_identifier: String(at + 1),
        parameter_default: () =>
          expression ? viewer.env.planner.expressionText(viewer.env, expression, false) : fallback,
      })),
    ),
  ),
};
