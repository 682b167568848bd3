import { afterEach, expect, it } from '@jest/globals';
import { Query, Resolver } from '@nestjs/graphql';
import { loadGatewaySettings } from '../../libs/config/src/index.js';
import { as, codesOf, SECRET, useClinic } from '../access/clinic.js';
import { startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';

const clinic = useClinic();
const Observability = { Meta: true };
let gateway: AppGateway | undefined;
const start = async (setup: AppSetup) =>
  (gateway = await startGateway({ subgraphs: clinic.subgraphs, ...setup }));
afterEach(async () => {
  await gateway?.close();
  gateway = undefined;
});

it('is not in the schema unless it is switched on', async () => {
  const { query } = await start({});
  expect(codesOf(await query('{ meta { __typename } }'))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

it("lists the services and owners within the caller's profile and roles", async () => {
  const Roles = { vet: '*', guest: { query: { meta: '*', cat: ['name'] } } };
  const { query } = await start({
    settings: { Observability, Roles, Jwt: { Secret: SECRET }, Visibility: { Claim: 'view' } },
  });
  const META = '{ meta { services { name } fields(typeName: "Cat") { name services } } }';
  const viewOf = async (claims: object) => {
    const { services, fields } = (await query(META, {}, await as(claims))).data.meta;
    return {
      services: services.map(({ name }: any) => name).sort(),
      owners: Object.fromEntries(fields.map((it: any) => [it.name, it.services.join()])),
    };
  };
  const unmarked = { name: 'pets', age: 'pets', weight: 'pets', fee: 'billing' };
  expect(await viewOf({ role: 'vet', view: 'staff' })).toEqual({
    services: ['_gateway', 'billing', 'pets'],
    owners: { ...unmarked, chip: 'pets,billing', debt: 'billing' },
  });
  expect((await viewOf({ role: 'vet' })).owners).toEqual(unmarked);
  expect(await viewOf({ role: 'guest', view: 'staff' })).toEqual({
    services: ['_gateway', 'pets'],
    owners: { name: 'pets' },
  });
  expect(codesOf(await query(META))).toEqual(['FORBIDDEN']);
});

@Resolver()
class Greeter {
  @Query(() => String)
  hello() {
    return 'world';
  }
}

it.each<[string, AppSetup]>([
  ['code first', { providers: [Greeter] }],
  ['schema first', { providers: [Greeter], options: { typeDefs: 'type Query { hello: String }' } }],
])("stands beside the gateway's own resolvers, %s, and gives no address", async (_name, setup) => {
  const { post } = await start({ ...setup, settings: { Observability } });
  const query =
    '{ hello ping meta { services { name versions } fields { typeName name services } } }';
  const { body, text } = await post({ query });
  expect(body).toMatchObject({ data: { hello: 'world', ping: 'pong' } });
  expect(body.data.meta.fields).toContainEqual({
    typeName: 'Query',
    name: 'hello',
    services: ['_gateway'],
  });
  expect(text).not.toContain('127.0.0.1');
});

it('is refused together with a supergraph file', () => {
  const options = { supergraphFile: 'supergraph.graphql', observability: { meta: true } };
  expect(() => loadGatewaySettings({ file: false, options })).toThrow('"Meta" cannot be added');
});
