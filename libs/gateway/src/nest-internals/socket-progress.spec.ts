import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { bytesSent } from './socket-progress.js';

it('sees progress within one long write', async () => {
  const size = 64 * 2 ** 20;
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const reader = connect((server.address() as AddressInfo).port, '127.0.0.1');
  const [writer] = (await once(server, 'connection')) as [Socket];
  writer.on('error', () => {}).write(Buffer.alloc(size));
  const first = bytesSent(writer);
  while (bytesSent(writer) === first) if (!reader.read()) await sleep(1);

  expect(bytesSent(writer)).toBeGreaterThan(first);
  expect(bytesSent(writer)).toBeLessThan(size);
  expect(writer.writableLength).toBe(size);
  for (const socket of [reader, writer]) socket.destroy();
  server.close();
});
