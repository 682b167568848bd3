import { expect, it } from '@jest/globals';
import { parse } from 'jsonc-parser';
import type { Tree } from './devkit.js';
import { nestAdd, type NestAddOptions } from './nest-add.js';

// The package tests run it under the real Nest CLI. These cover the shapes of projects.

const moduleOf = (name: string, metadata: string) =>
  `import { Module } from '@nestjs/common';\n\n@Module({${metadata}})\nexport class ${name} {}\n`;

function monorepo() {
  const names = ['orders', 'stock', 'shop', 'admin'];
  const projects = Object.fromEntries(
    names.map((name) => [name, { sourceRoot: `apps/${name}/src` }]),
  );
  const dependencies = { '@nestjs/core': '^11.0.1', '@nestjs/testing': '^11.0.1' };
  const files = new Map([
    ['package.json', JSON.stringify({ name: 'all', dependencies })],
    ['nest-cli.json', JSON.stringify({ compilerOptions: { assets: ['*.proto'] }, projects })],
    ['federations.json', '{\n  // Ours\n  "Logging": {}\n}\n'],
    [
      'apps/orders/src/app.module.ts',
      moduleOf('AppModule', ' imports: [GraphQLModule.forRoot(options)] '),
    ],
    ['apps/stock/src/stock.module.ts', moduleOf('StockModule', '')],
    ['apps/shop/src/shop.module.ts', moduleOf('ShopModule', ' imports: [] ')],
    ['apps/admin/src/admin.module.ts', moduleOf('AdminModule', ' imports: [] ')],
  ]);
  const write = (path: string, content: string) => void files.set(path, content);
  const tree: Tree = {
    exists: (path) => files.has(path),
    readText: (path) => files.get(path)!,
    create: write,
    overwrite: write,
    getDir: (folder) => ({
      visit: (visitor) =>
        [...files.keys()].filter((path) => path.startsWith(folder)).forEach(visitor),
    }),
  };
  const context = { logger: { info() {}, warn() {} }, addTask() {} };
  const add = (name: string, options: Partial<NestAddOptions> = {}) =>
    nestAdd({ type: 'service', install: true, sourceRoot: `apps/${name}/src`, ...options })(
      tree,
      context,
    );
  return { files, add, json: (path: string) => parse(files.get(path)!) };
}

it('sets up the services and gateways of a monorepo, and keeps what is there', () => {
  const { files, add, json } = monorepo();
  add('orders', { federation: 'Shop' });
  expect(json('package.json').dependencies).not.toHaveProperty(['@nestjs/apollo']);
  add('stock');
  add('shop', { type: 'gateway' });
  add('admin', { type: 'gateway', federation: 'Staff' });

  expect(files.get('federations.json')).toContain('// Ours');
  expect(json('federations.json')).toMatchObject({
    $schema: './node_modules/nest-federation/federations.schema.json',
    GraphQLModuleOptions: {
      Federations: ['orders', 'stock'].map((SchemaName) => ({
        FederationName: 'Shop',
        SchemaName,
      })),
    },
    GraphQLGatewayModuleOptions: { FederationName: 'Shop' },
  });
  expect(json('federations.admin.json').GraphQLGatewayModuleOptions.FederationName).toBe('Staff');
  expect(files.get('apps/admin/src/admin.module.ts')).toContain(
    "GatewayModule.forRoot({ configFile: 'federations.admin.json' })",
  );
  expect(files.get('apps/orders/src/app.module.ts')).toContain(
    "[GraphQLModule.forRoot(options), SubgraphModule.forRoot({ schemaName: 'orders' })]",
  );
  expect(files.get('apps/stock/src/stock.module.ts')).toContain('providers: [StatusResolver]');
  expect(files.get('apps/stock/test/federation.e2e-spec.ts')).toContain(
    "import { StockModule } from '../src/stock.module';",
  );
  expect(json('nest-cli.json').projects.stock.compilerOptions.assets).toEqual([
    '*.proto',
    '**/*.graphql',
  ]);
  expect(json('package.json').dependencies['@nestjs/apollo']).toMatch(/^\^13/);
});

it('changes nothing the second time', () => {
  const { files, add } = monorepo();
  add('stock');
  const once = new Map(files);
  add('stock');
  expect(files).toEqual(once);
});

it('says what to add to a module that it cannot edit', () => {
  const { files, add } = monorepo();
  files.set('apps/shop/src/shop.module.ts', moduleOf('ShopModule', ' imports: MODULES '));
  expect(() => add('shop', { type: 'gateway' })).toThrow('Add GatewayModule.forRoot() to it');
});
