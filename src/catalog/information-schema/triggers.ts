import { compareText } from '../../types/compare.js';
import { contentsOf } from '../contents.js';
import { actionText, conditionText, eventsInOrder } from '../pg-catalog/triggers.js';
import type { NamedRow, RowSources } from '../row-source.js';
import { viewed, Viewer } from './viewer.js';

function triggerRows(viewer: Viewer): NamedRow[] {
  const { env } = viewer;
  const triggers = contentsOf(env).triggers.toSorted((a, b) => compareText(a.name, b.name));
  const orders = new Map<string, number>();
  return triggers.flatMap((trigger) => {
    const { record, schema, name } = env.catalog.relation(trigger.parent)!;
    const events = viewer.owns(record) ? eventsInOrder(trigger).filter((event) => event !== 'truncate') : [];
    return events.map((event) => {
      const group = [trigger.parent, event, trigger.subtype, trigger.timing].join();
      orders.set(group, (orders.get(group) ?? 0) + 1);
      return {
        ...viewer.named('trigger', { schema: schema.name, name: trigger.name }),
        event_manipulation: event.toUpperCase(),
        event_object_catalog: env.database.name,
        event_object_schema: schema.name,
        event_object_table: name,
        action_order: orders.get(group),
        action_condition: () => conditionText(env, trigger, false),
        action_statement: () => actionText(env, trigger),
        action_orientation: trigger.subtype.toUpperCase(),
        action_timing: trigger.timing.toUpperCase(),
        action_reference_old_table: trigger.oldTable,
        action_reference_new_table: trigger.newTable,
      };
    });
  });
}

export const TRIGGER_VIEW_SOURCES: RowSources = { triggers: viewed(triggerRows) };
