/** What an import in a worker thread asks of the main thread, which has the link to the pod. */

import type { ErrorFields } from '../../types/pg-error.js';
import type { RejectedRow } from '../load-rows.js';

export type Request =
  /** Each of these gets one `Answer`, and the next is not sent before it. */
  | { readonly kind: 'query'; readonly sql: string; readonly parameters?: readonly string[] }
  | { readonly kind: 'copy'; readonly sql: string }
  | { readonly kind: 'data'; readonly bytes: Uint8Array }
  | { readonly kind: 'endCopy'; readonly failed: boolean }
  | { readonly kind: 'finish' }
  /** These get none. */
  | { readonly kind: 'notice'; readonly message: string }
  | { readonly kind: 'reject'; readonly row: RejectedRow }
  | { readonly kind: 'progress'; readonly table: string; readonly rows: number; readonly total?: number };

export interface Answer {
  readonly rows?: readonly (readonly unknown[])[];
  /** A refusal of the data, which the import may get round. Any other failure ends the thread. */
  readonly refusal?: { readonly code: string; readonly message: string; readonly fields: ErrorFields };
}

/** What the main thread has. */
export interface Abilities {
  readonly link?: { readonly inStatement?: boolean };
  readonly takesRejects: boolean;
}
