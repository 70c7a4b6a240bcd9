import { currentTable } from '../../../commands/ddl/tables/edit.js';
import type { RemoteTables } from '../../../executor/remote-tables.js';
import { unsupported } from '../../../types/pg-error.js';
import { RemoteWork } from '../commit/remote-work.js';
import { remoteTablesIn, remoteTableSql, ruleName } from '../remote-names.js';

/** SET CONSTRAINTS. Citus does not pass it on to its workers, so there each constraint keeps the timing that it was declared with. */
export const deferConstraints: RemoteTables['deferConstraints'] = async (chosen, deferred, context) => {
  const { env } = context;
  for (const { id } of remoteTablesIn(env.catalog)) {
    const table = currentTable(id, env);
    const storage = table.record.storedOn!;
    if (table.schema.parent !== env.database.id) continue;
    for (const rule of table.constraints) {
      if (!rule.deferrable || (chosen !== 'all' && !chosen.includes(rule.id))) continue;
      const name = ruleName(storage, 'r', 'index' in rule ? rule.index : rule.id);
      if (!storage.isCluster && storage.rules.some((each) => each.name === name)) {
        const link = await RemoteWork.of(context).linkToChange(storage, context);
        await link.execute(
          `SET CONSTRAINTS ${remoteTableSql({ ...storage, name })} ${deferred ? 'DEFERRED' : 'IMMEDIATE'}`,
          context,
        );
      } else if (deferred && !rule.initiallyDeferred) {
        throw unsupported(`deferring constraint "${rule.name}" of table "${table.name}" on a cluster`, {
          hint: 'Declare it INITIALLY DEFERRED.',
        });
      } else if (!deferred && rule.initiallyDeferred) {
        const message = `SET CONSTRAINTS has no effect on constraint "${rule.name}" of table "${table.name}", which is on a cluster`;
        env.notice({ severity: 'WARNING', message });
      }
    }
  }
};
