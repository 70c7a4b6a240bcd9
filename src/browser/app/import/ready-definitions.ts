import type { ColumnDraft } from '../schema/column-drafts.js';

/** A common shape of table, with a file of invented rows that fits it. The pod has none of them until one is added. */
export interface ReadyDefinition {
  readonly name: string;
  readonly columns: readonly ColumnDraft[];
  readonly sample: { readonly name: string; readonly text: string };
}

export const READY_DEFINITIONS: readonly ReadyDefinition[] = [
  {
    name: 'contact',
    columns: [
      { name: 'name', type: 'text', required: true },
      { name: 'emails', type: 'text[]' },
      { name: 'phones', type: 'text[]' },
      { name: 'city', type: 'text' },
      { name: 'zip', type: 'text' },
      { name: 'birthday', type: 'date' },
    ],
    sample: {
      name: 'contacts.csv',
      text: `name,emails,phones,city,zip,birthday
Bativ Ronix,{bativ@example.com},"{801-555-0100,212-555-0199}",Provo,84601,1984-02-29
Wydox Sutiv,"{wydox@example.com,ws@example.org}",{617-555-0142},Boston,02134,1991-11-03
Kelam Dovar,,{208-555-0117},Boise,83702,
`,
    },
  },
  {
    name: 'order_line',
    columns: [
      { name: 'order_no', type: 'integer', key: true },
      { name: 'line', type: 'integer', key: true },
      { name: 'ordered', type: 'date', required: true },
      { name: 'product', type: 'text', required: true },
      { name: 'quantity', type: 'integer', required: true },
      { name: 'price', type: 'numeric(12,2)', required: true },
    ],
    sample: {
      name: 'order_lines.csv',
      text: `order_no,line,ordered,product,quantity,price
1001,1,2025-01-06,Field guide,1,24.00
1001,2,2025-01-06,Seed tray,4,3.25
1002,1,2025-02-11,Watering can,1,39.90
1003,1,2025-03-02,Seed tray,10,2.95
`,
    },
  },
  {
    name: 'event',
    columns: [
      { name: 'happened', type: 'timestamptz', required: true },
      { name: 'name', type: 'text', required: true },
      { name: 'user_id', type: 'bigint' },
      { name: 'labels', type: 'text[]' },
    ],
    sample: {
      name: 'events.jsonl',
      text: `{"happened": "2025-03-01T09:15:00Z", "name": "sign_up", "user_id": 7, "labels": ["web", "trial"]}
{"happened": "2025-03-01T09:42:10Z", "name": "import", "user_id": 7, "labels": ["csv"]}
{"happened": "2025-03-02T17:05:31Z", "name": "visit", "labels": []}
`,
    },
  },
];
