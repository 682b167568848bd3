import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { loadGatewaySettings } from '../../libs/config/src/index.js';
import { examplesOf } from '../support/doc-examples.js';
import { tempFolder } from '../support/folder.js';
import { startGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';
import { closeAfterEach } from './support.js';

const use = closeAfterEach();
const examples = examplesOf('docs/gateway.md');

async function start(setup: AppSetup) {
  const customer = () => ({ id: '1', firstName: 'Ada', lastName: 'Byron' });
  const accounts = await use(
    startSubgraph({
      name: 'accounts',
      sdl: `type Query { me: Customer }
            type Customer @key(fields: "id") { id: ID!, firstName: String!, lastName: String! }`,
      resolvers: { Query: { me: customer }, Customer: { __resolveReference: customer } },
    }),
  );
  return use(startGateway({ subgraphs: [accounts], ...setup }));
}

describe("the examples of the gateway's own resolvers", () => {
  it('work code first', async () => {
    // Inside the checkout, where its imports resolve.
    mkdirSync('.cache', { recursive: true });
    writeFileSync('.cache/customer.resolver.ts', examples['src/customer.resolver.ts']);
    const { CustomerResolver } = await import(resolve('.cache/customer.resolver.ts'));
    const gateway = await start({ providers: [CustomerResolver] });
    expect(await gateway.query('{ me { fullName } }')).toEqual({
      data: { me: { fullName: 'Ada Byron' } },
    });
  });

  it('work schema first, from typePaths', async () => {
    const folder = tempFolder();
    await use({ close: folder.remove });
    const typePaths = [folder.write('gateway.graphql', examples['gateway.graphql'])];
    const resolvers = {
      Query: { customerOfTheMonth: () => ({ id: '1' }) },
      Customer: { fullName: ({ firstName, lastName }: any) => `${firstName} ${lastName}` },
    };
    const gateway = await start({ options: { typePaths, resolvers } });
    expect(await gateway.query('{ customerOfTheMonth { fullName } me { fullName } }')).toEqual({
      data: { customerOfTheMonth: { fullName: 'Ada Byron' }, me: { fullName: 'Ada Byron' } },
    });
  });
});

it.each(['gateway', 'migrating'])('the settings in docs/%s.md load', async (page) => {
  const folder = tempFolder();
  await use({ close: folder.remove });
  const file = folder.write('federations.json', examplesOf(`docs/${page}.md`)['federations.json']);
  expect(Object.keys(loadGatewaySettings({ file }).remoteSchemas).length).toBeGreaterThan(1);
});
