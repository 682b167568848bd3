import { ok } from 'node:assert';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { ours, withGateway } from '../harness/gateway.js';
import { listen } from '../harness/listen.js';
import { MEGABYTE } from '../harness/pinned-process.js';
import { megabytes, printTable } from '../harness/report.js';

const FILE_MEGABYTES = 500;
const SDL =
  'scalar Upload  type Query { up: Boolean }  type Mutation { store(file: Upload!): Float }';
const SETTINGS = {
  Uploads: { Enabled: true, MaxFileBytes: 2 * FILE_MEGABYTES * MEGABYTE },
  SubgraphCalls: { Timeout: 120_000 },
};

export async function upload({ targets }) {
  const server = createServer(async (request, response) => {
    let bytes = 0;
    for await (const chunk of request) bytes += chunk.length;
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ data: { store: bytes } }));
  });
  const launch = ours([{ name: 'files', url: await listen(server), sdl: SDL }], SETTINGS);
  const { rise, seconds } = await withGateway(launch, measure).finally(() => server.close());
  printTable(
    'Upload',
    ['File MB', 'Seconds', 'Rise in resident MB'],
    [[FILE_MEGABYTES, seconds, megabytes(rise)]],
  );
  targets.atMost(`A ${FILE_MEGABYTES} MB upload: rise in memory`, rise / MEGABYTE, 50, ' MB');
}

async function measure(gateway) {
  // The first upload loads the code for uploads.
  await send(gateway, 1);
  const before = gateway.residentBytes;
  let peak = before;
  const sampler = setInterval(() => (peak = Math.max(peak, gateway.residentBytes)), 10);
  const start = performance.now();
  await send(gateway, FILE_MEGABYTES).finally(() => clearInterval(sampler));
  return { rise: peak - before, seconds: (performance.now() - start) / 1000 };
}

async function send(gateway, size) {
  const headers = {
    'content-type': 'multipart/form-data; boundary=part',
    'apollo-require-preflight': 'true',
  };
  const answer = await gateway.post(Readable.from(form(size)), headers);
  ok(JSON.parse(answer).data?.store > size * MEGABYTE, `The file did not arrive: ${answer}`);
}

function* form(size) {
  const head = (disposition) => `--part\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
  const operation = {
    query: 'mutation ($file: Upload!) { store(file: $file) }',
    variables: { file: null },
  };
  yield `${head('name="operations"')}${JSON.stringify(operation)}\r\n`;
  yield `${head('name="map"')}{"0":["variables.file"]}\r\n`;
  yield head('name="0"; filename="large.bin"');
  const megabyte = Buffer.alloc(MEGABYTE, 'bytes');
  for (let sent = 0; sent < size; sent++) yield megabyte;
  yield '\r\n--part--\r\n';
}
