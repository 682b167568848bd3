import type { IncomingHttpHeaders } from 'node:http';
import type { Readable, Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { parseExactJson } from '../../../executor/src/index.js';
import { badRequest, RequestError, withoutByteOrderMark } from '../core/index.js';

export interface JsonBody {
  /** A number that JavaScript would round is an `ExactNumber`. */
  readonly value: unknown;
}

/** An error is returned and not thrown: the app's middleware, such as CORS, must run before it is sent. */
export type BodyReading = JsonBody | RequestError;

const MAX_LOOSE_CHUNKS = 4096;
const DECODERS: ReadonlyMap<string, () => Transform> = new Map([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

/** Calls `done` once. `limit` holds for the bytes that arrive and for what they inflate to. */
export function readJsonBody(
  source: Readable,
  headers: IncomingHttpHeaders,
  limit: number,
  done: (reading: BodyReading) => void,
): void {
  if (Number(headers['content-length']) > limit) return done(tooLarge(limit));
  const encoding = headers['content-encoding']?.trim().toLowerCase() || 'identity';
  const createDecoder = DECODERS.get(encoding);
  if (!createDecoder && encoding !== 'identity') return done(unsupportedEncoding());
  readBytes(source, limit, (bytes) => {
    if (bytes instanceof RequestError) return done(bytes);
    if (!createDecoder) return done(parseJson(bytes.toString(), 'The body'));
    const decoder = createDecoder();
    readBytes(decoder.end(bytes), limit, (inflated) => {
      decoder.destroy();
      done(
        inflated instanceof RequestError ? inflated : parseJson(inflated.toString(), 'The body'),
      );
    });
  });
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
  done: (bytes: Buffer | RequestError) => void,
): void {
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const finish = (result: Buffer | RequestError): void => {
    if (chunks === undefined) return;
    chunks = undefined;
    done(result);
  };
  source.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (chunks === undefined) return;
    if (size > limit) return finish(tooLarge(limit));
    // A body sent a byte at a time would otherwise take a hundred times its size.
    if (chunks.push(chunk) > MAX_LOOSE_CHUNKS) chunks = [Buffer.concat(chunks)];
  });
  source.on('end', () => {
    if (chunks) finish(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  });
  source.on('error', () => {
    finish(badRequest('The body is cut short, or is not what its Content-Encoding says.'));
  });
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
