import type { Environment } from '../../catalog/environment.js';
import type { SourceColumn } from '../../connectors/connector.js';
import { localNames } from '../../types/local-names.js';
import { T } from '../../types/builtin-types.js';
import { formatType } from '../../types/typmod.js';
import { SYSTEM_COLUMNS } from '../ddl/tables/columns.js';
import type { InferredColumn } from './define-foreign-table.js';

export interface Inference {
  readonly keepCase?: boolean;
  readonly tinyintAsBoolean?: boolean;
  /** Keeps the types that are otherwise read as text, where a pod has them. */
  readonly keepTypes?: boolean;
  /** The caller then creates the extension. */
  readonly keepCitext?: boolean;
}

/** Names a source's columns, and tells of each whose type a pod lacks. */
export function inferColumns(
  table: string,
  columns: readonly SourceColumn[],
  { keepCase = false, tinyintAsBoolean, keepTypes, keepCitext }: Inference,
  env: Environment,
): InferredColumn[] {
  const names = localNames(
    columns.map(({ name }) => name),
    keepCase,
    SYSTEM_COLUMNS,
  );
  return columns.map((source, index) => {
    const name = names[index];
    if (source.native && (source.declared.startsWith('citext') ? keepCitext : keepTypes))
      return { name, source, type: source.native };
    if (source.substitute) {
      const message = `column "${name}" of "${table}": type ${source.declared} is read as ${formatType(source.type)}`;
      env.notice({ severity: 'NOTICE', message, column: name });
    }
    return { name, source, type: tinyintAsBoolean && source.declared.startsWith('tinyint(1)') ? T.bool : undefined };
  });
}
