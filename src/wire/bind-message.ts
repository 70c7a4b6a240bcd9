import type { WireFormat } from '../engine/rows.js';
import type { ClientEncoding } from '../commands/copy/client-encoding.js';
import { checkParameterCount } from '../executor/parameters.js';
import { isTextInBinary, requireFlatBinary } from '../commands/copy/row-writer.js';
import { parseBinary } from '../types/binary-form.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { parseText } from '../types/text-form.js';
import type { Value } from '../types/value.js';
import type { MessageFields } from './message-fields.js';
import { formatOf } from './message-writer.js';

export interface BindMessage {
  readonly portal: string;
  readonly statement: string;
  readonly parameterFormats: readonly WireFormat[];
  readonly values: readonly (Buffer | null)[];
  readonly resultFormats: readonly WireFormat[];
}

export function readBind(fields: MessageFields): BindMessage {
  const format = (): WireFormat => {
    const code = fields.uint16();
    if (code > 1) throw new PgError('invalid_parameter_value', `unsupported format code: ${code}`);
    return code ? 'binary' : 'text';
  };
  const message = {
    portal: fields.string(),
    statement: fields.string(),
    parameterFormats: fields.list(format),
    values: fields.list(() => fields.value()),
    resultFormats: fields.list(format),
  };
  fields.end();
  const [formats, values] = [message.parameterFormats.length, message.values.length];
  if (formats > 1 && formats !== values)
    throw new PgError('protocol_violation', `bind message has ${formats} parameter formats but ${values} parameters`);
  return message;
}

export function boundValues(
  bind: BindMessage,
  types: readonly PgType[],
  context: FormatContext,
  encoding: ClientEncoding,
): Value[] {
  checkParameterCount(bind.values.length, types, bind.statement);
  return bind.values.map((bytes, i) => {
    if (bytes === null) return null;
    if (formatOf(bind.parameterFormats, i) === 'text') return parseText(types[i], encoding.decode(bytes), context);
    if (encoding.isUtf8) return parseBinary(types[i], bytes, context);
    requireFlatBinary(types[i], encoding);
    return parseBinary(types[i], isTextInBinary(types[i]) ? Buffer.from(encoding.decode(bytes)) : bytes, context);
  });
}
