/** Backups: a pod's records and rows as one archive, and back. `in-place` serves one as a pod. */

export { backUp, type BackupOptions } from './back-up.js';
export { formAt, FORMS, type BackupForm } from './forms.js';
export { isFolder, openInPlace } from './in-place/index.js';
export { keepSaved, type SaveOptions, type Saver } from './keep-saved.js';
export { loadBackup } from './load.js';
export { openFromBackup, type RestoreOptions } from './restore.js';
