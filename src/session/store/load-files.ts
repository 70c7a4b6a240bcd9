import type { DropZone } from '../../didgets/workflows/triggers.js';
import { unsupported } from '../../types/pg-error.js';
import type { StatementContext } from '../statement.js';

export function loadFiles(zone: DropZone, _ids: readonly bigint[], _context: StatementContext): Promise<void> {
  return Promise.reject(unsupported(`loading files through drop zone "${zone.name}"`));
}
