// Loaded into every measured process, to answer the harness from inside it.
import { writeFileSync } from 'node:fs';

let profiler;

/** A measured script may add its own. */
export const commands = {
  cpuMilliseconds() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  },
  liveBytes() {
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  },
  async startProfile() {
    const { Session } = await import('node:inspector/promises');
    profiler = new Session();
    profiler.connect();
    await profiler.post('Profiler.enable');
    await profiler.post('Profiler.setSamplingInterval', { interval: 200 });
    await profiler.post('Profiler.start');
  },
  async saveProfile(file) {
    const { profile } = await profiler.post('Profiler.stop');
    writeFileSync(file, JSON.stringify(profile));
  },
};

process.on('message', async ({ command, argument }) => {
  process.send({ result: await commands[command](argument) });
});
process.on('disconnect', () => process.exit());
