import type { ServerResponse } from 'node:http';
import { UNBUFFERED_HEADERS } from '../core/index.js';

const DEFER_SPEC = '20220824';
const DELIMITER = '\r\n---';
const PART_HEAD = '\r\ncontent-type: application/json; charset=utf-8\r\n\r\n';

/** Whether an Accept header allows parts in the one format that the gateway writes. */
export function acceptsDeferred(accept: string | undefined): boolean {
  if (accept === undefined) return false;
  return accept
    .toLowerCase()
    .split(',')
    .some((range) => {
      const [type, ...parameters] = range.replace(/[\s"]/g, '').split(';');
      if (type !== 'multipart/mixed' || parameters.some((text) => /^q=0(\.0*)?$/.test(text))) {
        return false;
      }
      const specs = parameters.filter((text) => text.includes('spec='));
      return specs.length === 0 || specs.includes(`deferspec=${DEFER_SPEC}`);
    });
}

/** Sends each part as it is ready. */
export async function writeDeferred<Part>(
  response: ServerResponse,
  parts: AsyncIterable<Part>,
  serialise: (part: Part) => string,
): Promise<void> {
  response.writeHead(200, {
    'content-type': `multipart/mixed; boundary="-"; deferSpec=${DEFER_SPEC}`,
    ...UNBUFFERED_HEADERS,
  });
  response.write(DELIMITER);
  for await (const part of parts) {
    if (response.destroyed) return;
    // A client sees a part only once the next delimiter has come, so that goes with it.
    response.write(PART_HEAD + serialise(part) + DELIMITER);
  }
  response.end('--\r\n');
}
