import type { GraphQLFormattedError } from 'graphql';
import { MultipartFraming } from '../../core/index.js';
import { codedError } from '../result-sink.js';

/** How an operation's results are written into one HTTP response. */
export interface StreamFormat {
  readonly contentType: string;
  readonly opening: string;
  readonly heartbeat: string;
  /** The longest silence that its clients expect, in milliseconds. */
  readonly maxSilence: number;
  next(result: string): string;
  error(errors: readonly GraphQLFormattedError[]): string;
  readonly complete: string;
  /** Ends the stream so that the client does not take it for complete. */
  readonly shutDown: string;
}

/** graphql-sse's distinct connections mode. */
const sse: StreamFormat = {
  contentType: 'text/event-stream; charset=utf-8',
  opening: ':\n\n',
  heartbeat: ':\n\n',
  maxSilence: Infinity,
  next: (result) => `event: next\ndata: ${result}\n\n`,
  error: (errors) => sse.next(JSON.stringify({ errors })) + sse.complete,
  complete: 'event: complete\ndata:\n\n',
  // With no `complete` event, the client connects again.
  shutDown: '',
};

const framing = new MultipartFraming('graphql', 'application/json');

/** Apollo's multipart subscription protocol. */
const multipart: StreamFormat = {
  contentType: 'multipart/mixed;boundary="graphql";subscriptionSpec=1.0',
  opening: framing.opening + framing.part('{}'),
  heartbeat: framing.part('{}'),
  maxSilence: 5000,
  next: (result) => framing.part(`{"payload":${result}}`),
  error: fatalPart,
  complete: framing.closing,
  shutDown: fatalPart([
    codedError('SHUTTING_DOWN', 'The gateway is shutting down. Subscribe again.'),
  ]),
};

/** The protocol allows no path or locations in the errors that end a stream. */
function fatalPart(given: readonly GraphQLFormattedError[]): string {
  const errors = given.map(({ message, extensions }) => ({ message, extensions }));
  return framing.part(JSON.stringify({ payload: null, errors })) + framing.closing;
}

export const STREAM_FORMATS = { sse, multipart };
