import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { useServer } from 'graphql-ws/use/ws';
import { SignJWT } from 'jose';
import { WebSocketServer } from 'ws';
import { TRANSPORTS } from '../request/clients.js';
import { DEFER_ACCEPTS, partsOf, wholeOf } from '../streams/parts.js';
import { federation2 } from '../support/example-graph.js';
import type { TestGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

export const SECRET = 'a secret of thirty-two bytes or more';

const VISIBILITY = `directive @visibility(profiles: [String!]!) on
  OBJECT | FIELD_DEFINITION | ARGUMENT_DEFINITION | ENUM_VALUE`;

const PETS = federation2(`${VISIBILITY}
  type Query {
    ping: String
    pets: [Pet]
    cat: Cat
    owner(id: ID): String
    header(name: String!): String
    diary: String @authenticated
    ledger: String @requiresScopes(scopes: [["read", "audit"], ["admin"]])
    vault: String @policy(policies: [["keyholder"]])
    rota: String @visibility(profiles: ["staff"])
  }
  type Subscription { tick: Int  alarm: Int @authenticated  params: String }
  interface Pet { name: String  age: Int @authenticated  weight: Int }
  type Cat implements Pet @key(fields: "chip") {
    chip: ID! @visibility(profiles: ["staff"])
    name: String  age: Int  weight: Int @authenticated
  }
`);

const BILLING = federation2(`${VISIBILITY}
  type Query { takings: Int @visibility(profiles: ["staff"]) }
  type Cat @key(fields: "chip") { chip: ID!  fee: Int  debt: Int @visibility(profiles: ["staff"]) }
`);

/** Two Federation subgraphs, joined by a key that only the profile `staff` can see. */
export function useClinic() {
  const clinic = {} as { pets: TestSubgraph; billing: TestSubgraph; subgraphs: TestSubgraph[] };
  let sockets: { dispose(): unknown };
  beforeAll(async () => {
    // Apollo's library will not serve a rule on an interface, so only the gateway's copy has it.
    const sdl = PETS.replace('age: Int @authenticated', 'age: Int');
    clinic.pets = await startSubgraph({ name: 'pets', sdl, resolvers: petResolvers() });
    clinic.pets.sdl = PETS;
    const resolvers = { Cat: { fee: () => 30, debt: () => 99 } };
    clinic.billing = await startSubgraph({ name: 'billing', sdl: BILLING, resolvers });
    clinic.subgraphs = [clinic.pets, clinic.billing];
    sockets = useServer(
      { schema: clinic.pets.schema, context: (connection) => connection },
      new WebSocketServer({ server: clinic.pets.server }),
    );
  });
  beforeEach(() => clinic.subgraphs.forEach((subgraph) => subgraph.reset()));
  afterAll(async () => {
    await sockets.dispose();
    await Promise.all(clinic.subgraphs.map((subgraph) => subgraph.close()));
  });
  return clinic;
}

function petResolvers() {
  const cat = { __typename: 'Cat', chip: 'c1', name: 'Tom', age: 7, weight: 4 };
  const repeating = (name: string, value: (context: any) => unknown) => ({
    async *subscribe(_root: unknown, _args: unknown, context: any) {
      for (;;) yield { [name]: await sleep(20, value(context)) };
    },
  });
  return {
    Query: {
      ...Object.fromEntries(['diary', 'ledger', 'vault', 'rota'].map((it) => [it, () => it])),
      ping: () => 'pong',
      pets: () => [cat],
      cat: () => cat,
      owner: (_root: unknown, { id }: any) => id,
      header: (_root: unknown, { name }: any, { headers }: any) => headers[name],
    },
    Subscription: {
      tick: repeating('tick', () => 1),
      alarm: repeating('alarm', () => 2),
      params: repeating('params', ({ connectionParams }) => JSON.stringify(connectionParams)),
    },
  };
}

export const secondsFromNow = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

export function sign(claims: object, key: any = Buffer.from(SECRET), header = {}) {
  return new SignJWT({ ...claims }).setProtectedHeader({ alg: 'HS256', ...header }).sign(key);
}

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

export const as = async (claims: object) => bearer(await sign(claims));

export const codesOf = ({ errors = [] }: any) => errors.map((error: any) => error.extensions.code);

async function byHash(gateway: TestGateway, query: string, headers = {}) {
  const sha256Hash = createHash('sha256').update(query).digest('hex');
  const extensions = { persistedQuery: { version: 1, sha256Hash } };
  // Stored by a caller who sees more than most, as it must be valid to be kept.
  await gateway.post({ query, extensions }, await as({ role: 'vet', view: 'staff' }));
  return (await gateway.post({ extensions }, headers)).body;
}

/** Defers the whole selection, and adds the parts up. */
const deferred =
  (accept: string) =>
  async (gateway: TestGateway, query: string, headers = {}) => {
    const { text } = await gateway.post(
      { query: `{ ... @defer ${query} }` },
      { ...headers, accept },
    );
    return wholeOf(partsOf(text));
  };

export const EVERY_WAY: typeof TRANSPORTS = [
  ...TRANSPORTS,
  ['a persisted query', byHash],
  ['@defer', deferred(DEFER_ACCEPTS['20220824'])],
  ["@defer in graphql 17's format", deferred(DEFER_ACCEPTS['v0.2'])],
];
