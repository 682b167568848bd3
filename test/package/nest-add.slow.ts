// Run by `npm run test:package`: it needs the npm registry, and takes minutes.
import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, jest } from '@jest/globals';
import { run, startChild, type Child } from '../support/child.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { unusedPort } from '../support/ports.js';
import { postQuery } from '../support/post-query.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import { NPM_FLAGS, packWorkingTree, withNode } from './consumer.js';

jest.setTimeout(900_000);

const folder = tempFolder();
const [servicePort, gatewayPort, adminPort] = [
  await unusedPort(),
  await unusedPort(),
  await unusedPort(),
];
const children: Child[] = [];
let redis: RedisServer;
let tarball: string;
let env: NodeJS.ProcessEnv;

/** Makes an app with `nest new`, and runs `nest add` in it. Gives a way to run commands there. */
async function stockApp(name: string, nest: number, flags: { new: string[]; add: string[] }) {
  const cwd = join(folder.path, name);
  const inApp = (command: string, ...args: string[]) => run(command, args, { cwd, env });
  const create = [
    'new',
    name,
    '--skip-install',
    '--skip-git',
    '--package-manager',
    'npm',
    ...flags.new,
  ];
  await run('npx', ['--yes', `@nestjs/cli@${nest}`, ...create], { cwd: folder.path, env });
  // Linting and deploying play no part here, and are half of the packages.
  const manifest = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
  for (const dependency of Object.keys(manifest.devDependencies)) {
    if (/lint|mau|coverage/.test(dependency)) delete manifest.devDependencies[dependency];
  }
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest, null, 2));
  // What `nest add` does first, but with the package from a file.
  const forNest11 = nest === 11 ? ['@nestjs/graphql@13'] : [];
  await inApp('npm', 'install', tarball, ...forNest11, ...NPM_FLAGS);
  await inApp('npx', 'nest', 'add', 'nest-federation', '--skip-install', ...flags.add);
  const start = (file: string, PORT: number) =>
    children.push(startChild('node', [file], { cwd, env: { ...env, PORT: `${PORT}` } }));
  return { cwd, inApp, start };
}

beforeAll(async () => {
  redis = await startRedis();
  ({ tarball } = await packWorkingTree(join(folder.path, 'package')));
  env = {
    NODE_ENV: '',
    REDIS_URL: redis.url,
    ORDERS_URL: `http://127.0.0.1:${servicePort}/graphql`,
    npm_config_audit: 'false',
    npm_config_prefer_offline: 'true',
  };
});
afterAll(async () => {
  await Promise.all(children.map((child) => child.stop()));
  await redis.close();
  folder.remove();
});

it('a service on Nest 11 passes its Jest tests without publishing, and is exported from its webpack bundle', async () => {
  const { cwd, inApp, start } = await stockApp('orders', 11, {
    new: [],
    add: ['--type', 'service', '--federation', 'Shop'],
  });
  await inApp('npm', 'ls', '@nestjs/graphql', 'graphql');
  expect(await inApp('npm', 'test')).toMatch(/Tests: +1 passed, 1 total/);
  expect(await inApp('npm', 'run', 'test:e2e')).toMatch(/Tests: +2 passed, 2 total/);
  expect(await redis.command('KEYS', '*')).toEqual([]);

  // An external is looked up from the app's folder, where lru-cache is Jest's older one.
  writeFileSync(
    join(cwd, 'webpack.config.js'),
    `module.exports = (config) => ({
      ...config,
      externals: [require('webpack-node-externals')({ allowlist: [/^nest-federation/, /^lru-cache/] })],
    });`,
  );
  await inApp('npx', 'nest', 'build', '--webpack');
  await inApp('npx', 'nest-federation', 'export', 'dist/main.js', '--out', 'definitions');
  const [file] = readdirSync(join(cwd, 'definitions/Shop'));
  expect(readFileSync(join(cwd, 'definitions/Shop', file), 'utf8')).toContain('ordersStatus');
  expect(await redis.command('KEYS', '*')).toEqual([]);
  start('dist/main.js', servicePort);
});

it('a gateway on Nest 12 and graphql 17 passes its Vitest tests, and serves that service from a bundle alone', async () => {
  env = { ...env, ...(await withNode(24)) };
  const { cwd, inApp, start } = await stockApp('front', 12, {
    new: ['--no-observe', '--skip-skills', '--no-interactive'],
    add: ['--type', 'gateway', '--federation', 'Shop', '--install=false'],
  });
  await inApp(
    'npm',
    'install',
    'graphql@17',
    '@rspack/core',
    'webpack-node-externals',
    ...NPM_FLAGS,
  );
  expect(await inApp('npm', 'test')).toMatch(/Tests +1 passed \(1\)/);
  expect(await inApp('npm', 'run', 'test:e2e')).toMatch(/Tests +1 passed \(1\)/);

  const edit = (name: string, change: (content: any) => unknown) => {
    const content = JSON.parse(readFileSync(join(cwd, name), 'utf8'));
    change(content);
    writeFileSync(join(cwd, name), JSON.stringify(content));
  };
  edit(
    'federations.json',
    (file) => (file.GraphQLGatewayModuleOptions.Admin = { Port: adminPort }),
  );
  edit('nest-cli.json', (file) =>
    Object.assign(file.compilerOptions, { builder: 'rspack', bundleDependencies: true }),
  );
  // @nestjs/graphql imports these two on demand, and they are not installed.
  writeFileSync(
    join(cwd, 'rspack.config.js'),
    String.raw`export default (config) => ({
      ...config,
      externals: [/^(@apollo\/subgraph|ts-morph)\b/, ...config.externals],
      externalsType: 'node-commonjs',
    });`,
  );
  await inApp('npx', 'nest', 'build');
  renameSync(join(cwd, 'node_modules'), join(cwd, 'unused'));
  start('dist/main.js', gatewayPort);

  const url = `http://127.0.0.1:${gatewayPort}/graphql`;
  const data = { ordersStatus: 'ok', __schema: { queryType: { name: 'Query' } } };
  await eventually(async () => {
    expect(
      await postQuery(url, '{ ordersStatus __schema { ... @defer { queryType { name } } } }'),
    ).toEqual({
      data,
    });
  }, 90_000).catch((cause) => {
    throw new Error(children.map((child) => child.output()).join('\n'), { cause });
  });
  const admin = `http://127.0.0.1:${adminPort}/`;
  for (const page of [
    `${url}?graphiql=graphiql.js`,
    admin,
    `${admin}console/assets/core/main.js`,
  ]) {
    expect((await fetch(page)).status).toBe(200);
  }
});
