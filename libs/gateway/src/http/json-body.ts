import type { IncomingHttpHeaders } from 'node:http';
import type { Readable, Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { parseExactJson } from '../../../executor/src/index.js';
import { badRequest, RequestError, withoutByteOrderMark, type Capacity } from '../core/index.js';

export interface JsonBody {
  /** A number that JavaScript would round is an `ExactNumber`. */
  readonly value: unknown;
}

/** An error is returned and not thrown: the app's middleware, such as CORS, must run before it is sent. */
export type BodyReading = JsonBody | RequestError;

export interface BodyLimits {
  readonly maxBytes: number;
  readonly capacity: Capacity;
}

const MAX_LOOSE_CHUNKS = 64;
/** Parsing a shorter body takes little, whatever it holds. Its operation is charged for what stays. */
const SHORT_BODY_BYTES = 16 * 1024;
const DECODERS: ReadonlyMap<string, () => Transform> = new Map([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

/** Calls `done` once. The limit holds for the bytes that arrive and for what they inflate to. */
export function readJsonBody(
  source: Readable,
  headers: IncomingHttpHeaders,
  { maxBytes: limit, capacity }: BodyLimits,
  done: (reading: BodyReading) => void,
): void {
  if (Number(headers['content-length']) > limit) return done(tooLarge(limit));
  const encoding = headers['content-encoding']?.trim().toLowerCase() || 'identity';
  const createDecoder = DECODERS.get(encoding);
  if (!createDecoder && encoding !== 'identity') return done(unsupportedEncoding());
  readBytes(source, limit, capacity, (bytes) => {
    if (bytes instanceof RequestError || !createDecoder) return done(parseBody(bytes, capacity));
    const decoder = createDecoder();
    readBytes(decoder.end(bytes), limit, capacity, (inflated) => {
      decoder.destroy();
      done(parseBody(inflated, capacity));
    });
  });
}

function parseBody(bytes: Buffer | RequestError, capacity: Capacity): BodyReading {
  if (bytes instanceof RequestError) return bytes;
  if (bytes.length > SHORT_BODY_BYTES && !capacity.hasRoomForJson(bytes)) return capacity.refusal();
  return parseJson(bytes.toString(), 'The body');
}

export function parseJson(text: string, subject: string): BodyReading {
  try {
    return { value: parseExactJson(withoutByteOrderMark(text)) };
  } catch (error) {
    return badRequest(`${subject} is not JSON: ${(error as Error).message}`);
  }
}

/** Past the limit it reads on and discards, since a client that is still sending would miss the error. */
function readBytes(
  source: Readable,
  limit: number,
  capacity: Capacity,
  done: (bytes: Buffer | RequestError) => void,
): void {
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  let joined = 0;
  // Charged as it arrives: a length that is only announced would let idle clients hold it all.
  const memory = capacity.open();
  const finish = (result: Buffer | RequestError): void => {
    if (chunks === undefined) return;
    chunks = undefined;
    memory.close();
    done(result);
  };
  source.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (chunks === undefined) return;
    if (size > limit) return finish(tooLarge(limit));
    if (!memory.take(chunk.length)) return finish(capacity.refusal());
    // A body sent a byte at a time would otherwise take a hundred times its size.
    if (chunks.push(chunk) - joined > MAX_LOOSE_CHUNKS) {
      joined = chunks.push(Buffer.concat(chunks.splice(joined)));
    }
  });
  source.on('end', () => {
    if (chunks) finish(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  });
  const fail = (): void => {
    if (!chunks) return;
    finish(badRequest('The body is cut short, or is not what its Content-Encoding says.'));
  };
  source.on('error', fail).on('close', fail);
}

function tooLarge(limit: number): RequestError {
  const message = `The body is larger than ${limit} bytes (Limits.MaxBodyBytes).`;
  return new RequestError(413, 'LIMIT_EXCEEDED', message);
}

function unsupportedEncoding(): RequestError {
  const message = 'The Content-Encoding is not supported. Use gzip, deflate, br or none.';
  const headers = { 'accept-encoding': 'gzip, deflate, br' };
  return new RequestError(415, 'UNSUPPORTED_MEDIA_TYPE', message, headers);
}
