import { fork } from 'node:child_process';

const SAMPLES = ['catalog', 'orders', 'accounts', 'admin-gateway', 'storefront-gateway'];

function mainOf(sample: string): URL {
  return new URL(`../../${sample}/src/main.js`, import.meta.url);
}

export async function runSamples(): Promise<void> {
  if (process.env.REDIS_URL) return runAsProcesses();
  for (const sample of SAMPLES) await import(mainOf(sample).href);
}

function runAsProcesses(): void {
  const children = SAMPLES.map((sample) => {
    const child = fork(mainOf(sample));
    console.log(`${sample} runs as process ${child.pid}`);
    // The others carry on, which shows how a gateway copes with a service that is down.
    return child.on('exit', (code, signal) => console.log(`${sample} ended (${signal ?? code})`));
  });
  process.on('exit', () => children.forEach((child) => child.kill()));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
}
