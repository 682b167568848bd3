import type { IncomingMessage, ServerResponse } from 'node:http';
import { decodeText } from '../../../config/src/index.js';
import { isJsonObject, readWhole } from '../core/index.js';
import { AdminError, type AdminResponse } from './admin-route.js';

const MAX_BODY_BYTES = 16 * 1024 * 1024;

/** The values of a route's `:name` segments, if the path is that route's. */
export function matchPath(pattern: string, path: string): Record<string, string> | undefined {
  const [expected, given] = [pattern, path].map((text) => text.replace(/\/$/, '').split('/'));
  if (expected.length !== given.length) return undefined;
  const params: Record<string, string> = {};
  for (const [index, segment] of expected.entries()) {
    if (segment.startsWith(':')) params[segment.slice(1)] = decodeSegment(given[index]);
    else if (segment !== given[index]) return undefined;
  }
  return params;
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    // No name has a stray percent sign, so the handler reports it as unknown.
    return segment;
  }
}

export async function readJson(req: IncomingMessage): Promise<unknown> {
  const tooLarge = new AdminError(413, `The body is over the limit of ${MAX_BODY_BYTES} bytes.`);
  if (Number(req.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge;
  const chunks = req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  const bytes = await readWhole(chunks, MAX_BODY_BYTES, () => tooLarge);
  try {
    return JSON.parse(decodeText(bytes).trim() || '{}');
  } catch (error) {
    throw new AdminError(400, `The body is not JSON: ${(error as Error).message}`);
  }
}

export async function readJsonObject(req: IncomingMessage): Promise<Record<string, unknown>> {
  const body = await readJson(req);
  if (!isJsonObject(body)) {
    throw new AdminError(400, 'The body must be a JSON object.');
  }
  return body;
}

export function send(res: ServerResponse, { status = 200, headers, body }: AdminResponse): void {
  const isRaw = typeof body === 'string' || body instanceof Uint8Array;
  const content = isRaw ? body : JSON.stringify(body);
  res.writeHead(status, {
    'content-type': `${isRaw ? 'text/plain' : 'application/json'}; charset=utf-8`,
    'content-length': Buffer.byteLength(content),
    ...headers,
  });
  res.end(content);
}
