import { MessageType, validateMessage, type Message } from 'graphql-ws';
import { isJsonObject } from '../../core/index.js';

/** A message of either WebSocket protocol, in the words of graphql-ws. */
export type SubgraphMessage = Message | { type: 'connection_error'; payload: unknown };

/** Throws for what is not a message of the protocol. */
export function readMessage(message: unknown, isLegacy: boolean): SubgraphMessage {
  if (!isLegacy || !isJsonObject(message)) return validateMessage(message);
  const { type, id, payload } = message;
  switch (type) {
    case 'connection_error':
      return { type, payload };
    // It needs no response, like a pong that nobody asked for.
    case 'ka':
      return { type: MessageType.Pong };
    case 'data':
      return validateMessage({ id, type: MessageType.Next, payload });
    case 'error':
      return validateMessage({ id, type, payload: errorsOf(payload) });
    default:
      return validateMessage({ id, type });
  }
}

/** The protocol has one error here, but servers also send a list, or a whole response. */
function errorsOf(payload: unknown): unknown[] {
  return [isJsonObject(payload) ? (payload.errors ?? payload) : payload].flat();
}
