import type { ServerResponse } from 'node:http';
import type { DeferFormat } from '../../../executor/src/index.js';
import { MultipartFraming, UNBUFFERED_HEADERS } from '../core/index.js';
import { JSON_TYPE } from './media-types.js';

const framing = new MultipartFraming('-', JSON_TYPE);

const PARAMETERS: Record<DeferFormat, string> = {
  '20220824': 'deferSpec=20220824',
  'v0.2': 'incrementalSpec=v0.2',
};

/** Sends each part as it is ready. */
export async function writeDeferred<Part>(
  response: ServerResponse,
  format: DeferFormat,
  parts: AsyncIterable<Part>,
  serialise: (part: Part) => string,
): Promise<void> {
  response.writeHead(200, {
    'content-type': `multipart/mixed; boundary="-"; ${PARAMETERS[format]}`,
    ...UNBUFFERED_HEADERS,
  });
  response.write(framing.opening);
  for await (const part of parts) {
    if (response.destroyed) return;
    response.write(framing.part(serialise(part)));
  }
  response.end(framing.closing);
}
