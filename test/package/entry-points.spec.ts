import { readFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { run } from '../support/child.js';
import { tempFolder } from '../support/folder.js';

/** The URL of every module that Node loads for an entry point. */
async function modulesLoadedBy(entryPoint: string): Promise<string[]> {
  const folder = tempFolder();
  const log = folder.write('loaded.txt', '');
  const hooks = folder.write(
    'hooks.mjs',
    `import { appendFileSync } from 'node:fs';
    export function load(url, context, next) {
      appendFileSync(${JSON.stringify(log)}, url + '\\n');
      return next(url, context);
    }`,
  );
  const script = `
    (await import('node:module')).register(${JSON.stringify(`file://${hooks}`)});
    await import('${entryPoint}');`;
  try {
    await run(process.execPath, ['--input-type=module', '--eval', script]);
    return readFileSync(log, 'utf8').split('\n');
  } finally {
    folder.remove();
  }
}

it('the subgraph entry point loads none of the gateway, and no Redis client until it is needed', async () => {
  const loaded = await modulesLoadedBy('nest-federation/subgraph');
  const libs = new Set(loaded.flatMap((url) => /\/dist\/libs\/(\w+)\//.exec(url)?.[1] ?? []));
  expect([...libs].sort()).toEqual(['common', 'config', 'registry', 'subgraph']);
  expect(
    loaded.filter((url) => /node_modules\/(ioredis|undici|jose|prom-client)\//.test(url)),
  ).toEqual([]);
});

it('the root entry point exports what the subgraph and gateway ones do', async () => {
  const script = `
    const names = async (path) => Object.keys(await import('nest-federation' + path));
    console.log(JSON.stringify(await Promise.all(['', '/subgraph', '/gateway'].map(names))));`;
  const [root, subgraph, gateway] = JSON.parse(
    await run(process.execPath, ['--input-type=module', '--eval', script]),
  );
  expect(new Set(root)).toEqual(new Set([...subgraph, ...gateway]));
  expect(root).toEqual(expect.arrayContaining(['SubgraphModule', 'GatewayModule']));
});
