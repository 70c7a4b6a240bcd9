/** `json_to_record` and `json_to_recordset` of flat rows. A kernel finds the members' texts, and the engine casts them. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Kernel, KernelResults } from '../../engine/kernel.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { arrayOf, type PgType, type TypeKind } from '../../types/pg-type.js';
import { fieldTypes, recordSql } from '../lowering/containers.js';
import { asTextForm } from '../lowering/numeric-forms.js';
import type { Lowering } from '../registry/routine.js';
import { ByteItems, hasEscape, OPEN_ARRAY, OPEN_OBJECT } from './byte-items.js';
import { spanOf, type Span } from './document-pairs.js';
import { addAsText } from './expansion-kernels.js';
import { hasKey } from './member-kernel.js';

/** A cast of text to one of these is its input function. */
const READ_BY_CAST = new Set<TypeKind>([
  ...(['text', 'varchar', 'bool', 'int2', 'int4', 'int8', 'float8', 'numeric'] as const),
  ...(['uuid', 'date', 'time', 'timestamp', 'timestamptz', 'interval'] as const),
]);
/** Each field is looked for among all the members. */
const MOST_FIELDS = 32;

/** An explicit cast would cut a text that is too long, where the input function refuses it. */
function isReadByCast({ kind, base, typmod }: PgType): boolean {
  return READ_BY_CAST.has(kind) && !base && (typmod < 0 || kind === 'numeric');
}

/** `textsOf` gives the fields of each row in turn, as texts, and raises the errors of a document of the wrong shape. */
export function recordsSql(
  document: Operand,
  many: boolean,
  textsOf: (document: string) => (string | null)[],
  lowering: Lowering,
): EngineSql | undefined {
  const { fields = [] } = lowering.returns;
  const isPlain = fields.every(({ name, type }) => isReadByCast(type) && JSON.stringify(name) === `"${name}"`);
  if (!isPlain || fields.length === 0 || fields.length > MOST_FIELDS) return undefined;
  const names = fields.map(({ name }) => spanOf(name));
  const texts = lowering.udf(textsOf, [document], arrayOf(T.text), { kernel: membersKernel(names, many) }).sql;
  const [all, first] = [lowering.variable(), lowering.variable()];
  const recordAt = (start: EngineSql | number): EngineSql =>
    recordSql(
      fieldTypes(lowering.returns).map((type, at) => {
        const value = lowering.cast({ sql: esql`${all}[${start} + ${at + 1}]`, type: T.text }, type);
        return lowering.cast(value, asTextForm(type)).sql;
      }),
    );
  const rows = many
    ? esql`list_transform(range(0, len(${all}), ${fields.length}), lambda ${first}: ${recordAt(first)})`
    : esql`CASE WHEN ${all} IS NOT NULL THEN ${recordAt(0)} END`;
  return esql`(list_transform([${texts}], lambda ${all}: ${rows})[1])`.marked('costly');
}

function membersKernel(names: readonly Span[], many: boolean): Kernel {
  const [objects, members] = [new ByteItems(), new ByteItems()];
  /** For each field, where its value starts and ends. It ends at 0 while it has none. */
  const spans = new Int32Array(names.length * 2);
  const addObject = (bytes: Buffer, start: number, results: KernelResults): boolean => {
    if (!members.open(bytes, start, OPEN_OBJECT)) return false;
    spans.fill(0);
    while (members.next()) {
      if (hasEscape(bytes, members.keyStart, members.keyEnd)) return false;
      for (let field = 0; field < names.length; field++) {
        if (!hasKey(bytes, members, names[field])) continue;
        spans[field * 2] = members.start;
        spans[field * 2 + 1] = members.end;
      }
    }
    for (let at = 0; at < spans.length; at += 2) {
      if (spans[at + 1] === 0) results.addText(null);
      else if (!addAsText(bytes, spans[at], spans[at + 1], results)) return false;
    }
    return true;
  };
  return (bytes, start, end, results) => {
    if (!many) return addObject(bytes, start, results);
    if (!objects.open(bytes, start, OPEN_ARRAY)) return false;
    // Many empty objects would give far more than the document has. The routine's JavaScript checks such a size.
    for (let room = end - start + MOST_FIELDS; objects.next(); room -= names.length)
      if (room < names.length || !addObject(bytes, objects.start, results)) return false;
    return true;
  };
}
