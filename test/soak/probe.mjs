// Preloaded into a gateway: on SIGUSR2 it collects garbage and prints what the process holds.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

process.on('SIGUSR2', async () => {
  // Finalisers run between collections, and free more.
  for (let round = 0; round < 3; round++) {
    collect();
    await nextTurn();
  }
  const { heapUsed } = process.memoryUsage();
  process.report.excludeNetwork = true;
  const handles = process.report.getReport().libuv.length;
  console.log(`PROBE ${JSON.stringify({ heapMiB: heapUsed / 2 ** 20, handles })}`);
});
