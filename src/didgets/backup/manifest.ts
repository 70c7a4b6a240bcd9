export const BACKUP_KIND = 'didget-gateway backup';

/** `backup.json`. A backup's records have the shape that those of a pod of `format` have. */
export interface Manifest {
  readonly kind: typeof BACKUP_KIND;
  readonly format: number;
  readonly made: string;
  /** How many records there are, so that the loss of one is noticed. */
  readonly didgets: number;
  /** In bytes, of a backup in parts. */
  readonly partSize?: number;
  /** The tables whose rows are on a foreign server, and so not in the backup. */
  readonly withoutRows?: readonly { readonly table: string; readonly server: string }[];
  /** Sequences, and the counters of ids and row keys. */
  readonly counters: readonly { readonly id: number; readonly value: string; readonly called: boolean }[];
}
