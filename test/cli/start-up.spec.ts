import { join } from 'node:path';
import { afterAll, describe, expect, it } from '@jest/globals';
import { runCli } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';
import { startSubgraph } from '../support/subgraph.js';

const settings = (a: object) =>
  JSON.stringify({ GraphQLGatewayModuleOptions: { FederationName: 'Shop', RemoteSchemas: { a } } });

const subgraph = await startSubgraph({ name: 'a', sdl: 'type Query { a: Int }' });
const Url = subgraph.url;
afterAll(() => subgraph.close());

describe('a command', () => {
  const folder = tempFolder({
    'a.graphql': 'type Query { a: Int }',
    'file.json': settings({ Url, SchemaFile: 'a.graphql' }),
    'polled.json': settings({ Url }),
    'report.cjs': `process.on('exit', () => {
      if (Object.keys(require.cache).some((path) => path.includes('@nestjs'))) console.error('Nest was loaded');
    });`,
  });
  afterAll(() => folder.remove());

  const run = (command: string, file: string) =>
    runCli([command, '--config', join(folder.path, file)], {
      env: { NODE_OPTIONS: `--require ${JSON.stringify(join(folder.path, 'report.cjs'))}` },
    });

  it.each(['compose', 'schema'])('loads Nest only to poll: %s', async (command) => {
    expect(await run(command, 'file.json')).toMatchObject({ code: 0, stderr: '' });
    expect((await run(command, 'polled.json')).stderr).toContain('Nest was loaded');
  });
});
