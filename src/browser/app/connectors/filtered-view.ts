import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { qualified, type Connector } from '../catalog.js';
import { tableAddress } from '../data/tab-address.js';
import { ask } from '../ui/forms.js';
import { changeAll } from '../use-load.js';
import { sourceTables } from './new-connector.js';

/** A filtered view is a foreign table with a `row_filter`. Nothing is copied, and the table need not have been pulled. */
export async function askFilteredView({ name: server }: Connector): Promise<void> {
  const tables = await sourceTables(server);
  ask({
    title: `Filtered view on ${server}`,
    verb: 'Create',
    text: 'It reads the source at each query, and only the rows that meet the condition leave there.',
    disabled: !tables.length,
    questions: {
      name: { label: 'Name' },
      at: { label: 'Table', choices: tables.map(({ schema, name }, i) => [String(i), `${schema}.${name}`]) },
      condition: { label: 'Condition', code: true, placeholder: 'total > 100', help: 'In the source’s own SQL.' },
    },
    async submit({ name, at, condition }) {
      const table = tables[Number(at)];
      const view = qualified('public', name);
      const options = Object.entries({ schema_name: table.schema, table_name: table.name, row_filter: condition })
        .map(([option, value]) => `${option} ${quoteLiteral(value)}`)
        .join(', ');
      // Reading it has the source judge the condition before the view is kept.
      await changeAll([
        `CREATE FOREIGN TABLE ${view} () SERVER ${quoteIdentifier(server)} OPTIONS (${options})`,
        `SELECT * FROM ${view} LIMIT 1`,
      ]);
      location.hash = tableAddress(view, []);
    },
  });
}
