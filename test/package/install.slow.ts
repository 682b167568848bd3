// Run by `npm run test:package`: it needs the npm registry, and takes minutes.
import { basename } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it, jest } from '@jest/globals';
import { run, startChild, type Child } from '../support/child.js';
import { examplesOf } from '../support/doc-examples.js';
import { eventually } from '../support/eventually.js';
import { tempFolder, type Files } from '../support/folder.js';
import { unusedPort } from '../support/ports.js';
import { postQuery } from '../support/post-query.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import {
  installedFiles,
  NPM_FLAGS,
  packWorkingTree,
  projectFiles,
  PROJECTS,
  withNode,
} from './consumer.js';

jest.setTimeout(900_000);

const COMMONJS_JEST = JSON.stringify({
  roots: ['src'],
  transform: { '\\.ts$': 'ts-jest' },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
});

const ports = { 3001: await unusedPort(), 4000: await unusedPort() };
const readme = examplesOf('README.md', ports);
const gatewayUrl = `http://127.0.0.1:${ports[4000]}/graphql`;
const serve = [
  '--no',
  'nest-federation',
  'serve',
  '--config',
  'federations.json',
  '--host',
  '127.0.0.1',
  '--port',
  `${ports[4000]}`,
];

const folders: ReturnType<typeof tempFolder>[] = [];
const children: Child[] = [];
let sources: Awaited<ReturnType<typeof packWorkingTree>>;
let redis: RedisServer;

function newFolder(files: Files = {}) {
  folders.unshift(tempFolder(files));
  return folders[0];
}

async function untilAnswers(query: string, data: object) {
  await eventually(
    async () => expect(await postQuery(gatewayUrl, query)).toEqual({ data }),
    90_000,
  ).catch((cause) => {
    throw new Error(children.map((child) => child.output()).join('\n'), { cause });
  });
}

beforeAll(async () => {
  redis = await startRedis();
  sources = await packWorkingTree(newFolder().path);
});
afterEach(() => Promise.all(children.splice(0).map((child) => child.stop())));
afterAll(async () => {
  await redis.close();
  folders.forEach((folder) => folder.remove());
});

describe.each(Object.entries(PROJECTS))('the tarball in a new project: %s', (_name, project) => {
  const isModule = project.type === 'module';
  const jestConfig = isModule ? 'jest.config.js' : 'jest.config.json';
  let cwd: string;

  beforeAll(async () => {
    const testing = examplesOf('docs/testing.md');
    const { 'federations.json': shopSettings, ...shop } = examplesOf('docs/getting-started.md');
    cwd = newFolder({
      ...projectFiles(project),
      ...shop,
      ...readme,
      'src/shop.spec.ts': testing['src/shop.spec.ts'],
      'src/root.ts': "export { GatewayModule, SubgraphModule } from 'nest-federation';",
      [jestConfig]: isModule ? testing['jest.config.js'] : COMMONJS_JEST,
      'shop/federations.json': shopSettings,
    }).path;
    const [, ...install] = readme[project.nest === 11 ? 'install on Nest 11' : 'install']
      .trim()
      .split(' ');
    const args = install.map((word) =>
      word.endsWith(`/${basename(sources.tarball)}`) ? sources.tarball : word,
    );
    await run('npm', [...args, ...NPM_FLAGS], { cwd });
    await run('npm', ['run', 'build'], { cwd });
  });

  describe.each([20, 24])('on Node %i', (major) => {
    let env: NodeJS.ProcessEnv;
    const start = (command: string, ...args: string[]) =>
      children.push(startChild(command, args, { cwd, env }));

    beforeAll(async () => {
      env = { ...(await withNode(major)), REDIS_URL: redis.url };
      expect(await run('node', ['--version'], { env })).toMatch(`v${major}.`);
    });

    it("runs the README's service and gateway over Redis, then the command in the gateway's place", async () => {
      await redis.command('FLUSHALL');
      start('node', 'dist/service.js');
      start('node', 'dist/gateway.js');
      await untilAnswers('{ hello }', { hello: 'world' });
      await children.pop()!.stop();
      start('npx', ...serve);
      await untilAnswers('{ hello }', { hello: 'world' });
    });

    it('runs the test of docs/testing.md', async () => {
      const flags = isModule ? ['--experimental-vm-modules'] : [];
      const args = [
        ...flags,
        `${cwd}/node_modules/jest/bin/jest.js`,
        '--config',
        `${cwd}/${jestConfig}`,
      ];
      expect(await run('node', args, { cwd: `${cwd}/shop`, env })).toMatch(
        /Tests: +1 passed, 1 total/,
      );
    });
  });

  if (project.type === 'commonjs') {
    it('has types under the older module resolution too', async () => {
      const args = [
        '--no',
        '--',
        'tsc',
        '--noEmit',
        '--module',
        'commonjs',
        '--moduleResolution',
        'node10',
      ];
      expect(await run('npx', args, { cwd })).toBe('');
    });
  }
});

describe('in an empty folder', () => {
  let fromTarball: string;

  async function install(source: string) {
    const { path } = newFolder({
      'package.json': '{}',
      'a.graphql': 'type Query { a: Int }',
      'federations.json': JSON.stringify({
        GraphQLGatewayModuleOptions: { RemoteSchemas: { a: { SchemaFile: 'a.graphql' } } },
      }),
    });
    await run('npm', ['install', source, ...NPM_FLAGS], { cwd: path });
    return path;
  }

  beforeAll(async () => void (fromTarball = await install(sources.tarball)));

  it('the tarball holds the built libraries, and no tests or samples', () => {
    const paths = [...installedFiles(fromTarball).keys()];
    expect(paths.filter((path) => !/^dist\/(libs|commonjs)\//.test(path))).toEqual([
      'LICENSE',
      'README.md',
      'federations.schema.json',
      'package.json',
    ]);
    expect(paths.filter((path) => /\.spec\.|__snapshots__|fixture/.test(path))).toEqual([]);
  });

  it('the command serves, GraphiQL included, with nothing else installed', async () => {
    children.push(startChild('npx', serve, { cwd: fromTarball, env: { NODE_ENV: '' } }));
    await untilAnswers('{ __typename }', { __typename: 'Query' });
    expect((await fetch(`${gatewayUrl}?graphiql=graphiql.js`)).status).toBe(200);
  });

  // So whatever holds for the tarball holds for the git URL, with one slow build in place of two.
  it('the git URL installs the same files as the tarball, byte for byte', async () => {
    const cwd = await install(sources.gitUrl);
    expect(installedFiles(cwd)).toEqual(installedFiles(fromTarball));
    expect(await run('npx', ['--no', '--', 'nest-federation', '--help'], { cwd })).toContain(
      'serve',
    );
  });
});
