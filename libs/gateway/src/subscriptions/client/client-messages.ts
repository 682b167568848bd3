import { MessageType, validateMessage, type Message } from 'graphql-ws';
import { isJsonObject } from '../../core/index.js';

/** Some legacy clients number their operations, and expect the numbers back. */
export type OperationId = string | number;

/** A message of either WebSocket protocol, in the words of graphql-ws. */
export type ClientMessage =
  | Exclude<Message, { type: MessageType.Subscribe | MessageType.Complete }>
  | { type: MessageType.Subscribe; id: OperationId; payload: unknown }
  | { type: MessageType.Complete; id: OperationId }
  | { type: 'connection_terminate' };

/** Throws for what is not a message of the protocol. */
export function readMessage(message: unknown, isLegacy: boolean): ClientMessage {
  if (!isLegacy) return validateMessage(message);
  const { type, id, payload } = isJsonObject(message) ? message : ({} as Record<string, unknown>);
  if (type === 'connection_terminate') return { type };
  if (type === 'connection_init') {
    return { type: MessageType.ConnectionInit, payload: isJsonObject(payload) ? payload : {} };
  }
  if (typeof id === 'string' || typeof id === 'number') {
    if (type === 'start') return { type: MessageType.Subscribe, id, payload };
    if (type === 'stop') return { type: MessageType.Complete, id };
  }
  throw new Error('Not a message of subscriptions-transport-ws.');
}
