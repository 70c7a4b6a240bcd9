import type { ClientEncoding } from '../commands/copy/client-encoding.js';
import type { PreparedStatement } from '../session/portals.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError } from '../types/pg-error.js';
import type { Row } from '../types/value.js';
import { boundValues, readBind } from './bind-message.js';
import { MessageFields } from './message-fields.js';
import type { Message, MessageReader } from './message-reader.js';

const MOST_JOINED = 16_384;
const UNNAMED_PORTAL = Buffer.from('P\0');

/** Executions of one INSERT that a client has sent without waiting. */
export interface Pipeline {
  /** All that was taken from the reader. */
  readonly messages: Message[];
  readonly parameterLists: Row[];
}

/**
 * Takes the whole groups of [Parse] Bind [Describe] Execute that follow, for as long as they run the same statement
 * through the unnamed portal. `lastParse` is the message that prepared it, if it is unnamed.
 */
export function takePipeline(
  reader: MessageReader,
  { name, statement, lastParse }: { name: string; statement: PreparedStatement; lastParse: Buffer | undefined },
  context: FormatContext,
  encoding: ClientEncoding,
): Pipeline {
  const pipeline: Pipeline = { messages: [], parameterLists: [] };
  const decode = (bytes: Buffer): string => encoding.decode(bytes);
  const valuesOf = ({ body }: Message): Row | undefined => {
    try {
      const bind = readBind(new MessageFields(body, decode));
      return bind.portal === '' && bind.statement === name
        ? boundValues(bind, statement.parameterTypes, context, encoding)
        : undefined;
    } catch (error) {
      // It is reported when the message has its own turn.
      if (error instanceof PgError) return undefined;
      throw error;
    }
  };
  const { messages, parameterLists } = pipeline;
  const take = (): Message | undefined => {
    const message = reader.take();
    if (message) messages.push(message);
    return message;
  };
  while (parameterLists.length < MOST_JOINED) {
    const start = messages.length;
    let message = take();
    if (message?.type === 'P' && name === '' && lastParse?.equals(message.body)) message = take();
    const values = message?.type === 'B' ? valuesOf(message) : undefined;
    if (values) message = take();
    if (values && message?.type === 'D' && UNNAMED_PORTAL.equals(message.body)) message = take();
    if (!values || message?.type !== 'E' || message.body.length !== 5 || message.body[0] !== 0) {
      reader.putBack(messages.splice(start));
      break;
    }
    parameterLists.push(values);
  }
  return pipeline;
}
