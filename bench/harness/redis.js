import { spawn } from 'node:child_process';
import { freePort } from './listen.js';
import { cpuMillisecondsOf } from './pinned-process.js';

/** Runs `use` with the URL of a redis-server that stores nothing on disk, and its process. */
export async function withRedis(use) {
  const port = await freePort();
  const server = spawn('redis-server', [
    '--port',
    String(port),
    '--bind',
    '127.0.0.1',
    '--save',
    '',
  ]);
  try {
    await new Promise((resolve, reject) => {
      server.stdout.on('data', (text) => /Ready to accept/.test(text) && resolve());
      server.on('error', (cause) =>
        reject(new Error('This section needs redis-server on the PATH.', { cause })),
      );
      server.on('exit', () => reject(new Error('redis-server did not start.')));
    });
    return await use(`redis://127.0.0.1:${port}`, {
      cpuMilliseconds: () => cpuMillisecondsOf(server.pid),
    });
  } finally {
    server.kill();
  }
}
