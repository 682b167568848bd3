import { fork } from 'node:child_process';

/** Any order works; services first spares the gateways' warnings about those still missing. */
const STAGES = [
  ['catalog', 'orders', 'accounts'],
  ['admin-gateway', 'storefront-gateway'],
];

export async function runSamples(): Promise<void> {
  if (!process.env.REDIS_URL) {
    for (const sample of STAGES.flat()) await import(mainOf(sample).href);
    return;
  }
  // Exiting, unlike dying of the signal, ends the children too.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
  for (const stage of STAGES) await Promise.all(stage.map(runAsProcess));
}

function runAsProcess(sample: string): Promise<void> {
  const child = fork(mainOf(sample));
  console.log(`${sample} runs as process ${child.pid}`);
  process.on('exit', () => child.kill());
  return new Promise((listening, failed) => {
    child.once('message', () => listening());
    // Once all have started, the others carry on: that shows how a gateway copes with an outage.
    child.once('exit', (code, signal) => {
      console.log(`${sample} ended (${signal ?? code})`);
      failed(new Error(`${sample} did not start. Its log, above, says why.`));
    });
  });
}

function mainOf(sample: string): URL {
  return new URL(`../../${sample}/src/main.js`, import.meta.url);
}
