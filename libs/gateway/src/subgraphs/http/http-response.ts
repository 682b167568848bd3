import { once } from 'node:events';
import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, type ZlibOptions } from 'node:zlib';
import { maskUrl } from '../../../../config/src/index.js';
import {
  parseExactJson,
  RequestTooLarge,
  SubgraphFailure,
} from '../../../../executor/src/index.js';
import { withoutByteOrderMark, type MemoryAccount } from '../../core/index.js';
import { callFailure, HttpStatusFailure, noMemory, responseTooLarge } from '../call-failure.js';

export interface HttpResponse {
  readonly status: number;
  /** Names and values in turn, still in bytes: most are never read. */
  readonly headers: readonly Buffer[];
  readonly body: Buffer;
}

const INFLATERS = new Map<string, (options: ZlibOptions) => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);
const LOGGED_CHARACTERS = 200;

/** The lines of the header `name`, which is in lower case, joined by commas. */
export function headerOf(headers: readonly Buffer[], name: string): string | undefined {
  let value: string | undefined;
  for (let at = 0; at < headers.length; at += 2) {
    if (!isNamed(headers[at], name)) continue;
    const line = headers[at + 1].toString('latin1').trim();
    value = value === undefined ? line : `${value}, ${line}`;
  }
  return value;
}

/** The seconds that a response has spent in caches on its way here. */
export function ageOf(headers: readonly Buffer[]): number {
  return Math.max(Number.parseInt(headerOf(headers, 'age') ?? '') || 0, 0);
}

/** For a `name` of lower-case letters, digits and hyphens. */
export function isNamed(bytes: Buffer, name: string): boolean {
  if (bytes.length !== name.length) return false;
  for (let at = 0; at < bytes.length; at++) {
    // The bit lowers a letter's case, and is already set in a hyphen.
    if ((bytes[at] | 0x20) !== name.charCodeAt(at)) return false;
  }
  return true;
}

/** Stops as soon as the output passes `maxBytes`, or the memory that is free. */
export async function inflateResponse(
  subgraph: string,
  response: HttpResponse,
  encoding: string,
  maxBytes: number,
  memory: MemoryAccount,
): Promise<HttpResponse> {
  if (encoding.toLowerCase() === 'identity') return response;
  const createInflater = INFLATERS.get(encoding.toLowerCase());
  // Each chunk is a trip to the thread pool, so a large body gets large ones.
  const chunkSize = Math.min(Math.max(response.body.length * 8, 16 * 1024), 1024 * 1024);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    if (!createInflater) throw new Error(`the content encoding "${encoding}" was not asked for`);
    const inflater = createInflater({ chunkSize }).on('data', (chunk: Buffer) => {
      if ((size += chunk.length) > maxBytes) inflater.destroy(responseTooLarge(subgraph, maxBytes));
      else if (memory.take(chunk.length)) chunks.push(chunk);
      else inflater.destroy(noMemory('its response'));
    });
    await once(inflater.end(response.body), 'end');
    return { ...response, body: chunks.length === 1 ? chunks[0] : Buffer.concat(chunks) };
  } catch (error) {
    if (error instanceof SubgraphFailure) throw error;
    throw callFailure('SUBGRAPH_INVALID_RESPONSE', subgraph, error);
  }
}

/** A GraphQL body counts whatever the status. The executor checks its shape further. */
export function parseResponse(
  subgraph: string,
  response: HttpResponse,
  exactNumbers: boolean,
): unknown {
  const text = response.body.toString();
  const json = parseJson(withoutByteOrderMark(text), exactNumbers);
  const succeeded = response.status < 300;
  if (response.status === 413) {
    const detail = 'status 413: set MaxRequestBytes to no more than the body limit of the service';
    const failure = callFailure('SUBGRAPH_HTTP_ERROR', subgraph, detail);
    throw new RequestTooLarge(failure, isGraphQLResponse(json) ? json : undefined);
  }
  if (succeeded ? json !== undefined : isGraphQLResponse(json)) return json;
  const moved = redirectNote(headerOf(response.headers, 'location'));
  const detail = `status ${response.status}${moved}, body ${JSON.stringify(text.slice(0, LOGGED_CHARACTERS))}`;
  throw succeeded
    ? callFailure('SUBGRAPH_INVALID_RESPONSE', subgraph, detail)
    : new HttpStatusFailure(subgraph, response.status, detail);
}

/** For the log, to follow a response's status. */
export function redirectNote(location: string | undefined): string {
  if (!location) return '';
  const shown = JSON.stringify(maskUrl(location).slice(0, LOGGED_CHARACTERS));
  return `, Location ${shown} (redirects are not followed: correct the Url)`;
}

/** Gives undefined for text that is not JSON. */
export function parseJson(text: string, exactNumbers: boolean): unknown {
  try {
    return exactNumbers ? parseExactJson(text) : JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isGraphQLResponse(json: unknown): boolean {
  const { data, errors } = (json ?? {}) as { data?: unknown; errors?: unknown };
  return (
    (Array.isArray(errors) && errors.length > 0) || (typeof data === 'object' && data !== null)
  );
}
