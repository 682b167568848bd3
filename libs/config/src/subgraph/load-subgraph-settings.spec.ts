import { afterAll, expect, it } from '@jest/globals';
import { tempFolder } from '../../../../test/support/folder.js';
import { loadSubgraphSettings } from '../index.js';

const folder = tempFolder();
afterAll(folder.remove);

function load(Federations: unknown[], options = {}) {
  const file = folder.write('f.json', JSON.stringify({ GraphQLModuleOptions: { Federations } }));
  return loadSubgraphSettings({ file, options, environment: {} }).federations.map(
    ({ federationName, schemaName }) => `${federationName}.${schemaName}`,
  );
}

const orders = { FederationName: 'Admin', SchemaName: 'orders' };
const stock = { FederationName: 'Admin', SchemaName: 'stock' };

it('lets one service go by another name in each federation', () => {
  const sales = { FederationName: 'Shop', SchemaName: 'sales' };
  expect(load([orders, sales])).toEqual(['Admin.orders', 'Shop.sales']);
});

it("picks a service's entries, whatever faults the others have", () => {
  const entries = [{ ...stock, Url: '${STOCK_URL}' }, orders, { FederationName: 'Shop' }];
  expect(load(entries, { schemaName: 'orders' })).toEqual(['Admin.orders', 'Shop.orders']);
});

it('lets a list in code replace the list in the file', () => {
  const federations = [{ federationName: 'Shop', schemaName: 'sales' }];
  expect(load([orders, stock], { federations })).toEqual(['Shop.sales']);
});

it.each([
  [[orders, stock], {}, /\[1\]: several services .*forRoot\(\{ schemaName \}\)/],
  [[orders, orders], {}, /"orders" is listed twice/],
  [[orders, stock], { schemaName: 'order' }, /Did you mean "orders"\?/],
  [[{ ...orders, SchemaName: 'my orders' }], {}, /SchemaName: must be a name of letters/],
  [[{ ...orders, Url: 'orders:3000' }], {}, /Url: must be a URL that starts with http/],
  [[{ ...orders, FederationName: 'Admin\r' }], {}, /no control characters.*not "Admin\\r"/],
  [[], {}, /no federation to publish to/],
])('refuses %j with %j', (entries, options, message) => {
  expect(() => load(entries, options)).toThrow(message);
});
