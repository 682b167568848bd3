import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { get } from '../request/clients.js';
import { connect, PROTOCOLS } from '../streams/clients.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { as, codesOf, EVERY_WAY, SECRET, secondsFromNow, useClinic } from './clinic.js';

const clinic = useClinic();
const Roles = {
  public_role: { query: { ping: [], diary: [], pets: '*', cat: ['name', 'age'] } },
  vet: '*',
  clerk: { query: { cat: ['fee'], pets: ['name'] } },
  nurse: { query: { cat: ['name', 'weight'] }, subscription: ['tick'] },
};
const settings = {
  Jwt: { Secret: SECRET },
  Roles,
  Visibility: { Claim: 'view', Profiles: ['partner'] },
  Http: { Batching: true },
};

let gateway: AppGateway;
beforeAll(async () => {
  const policy = async (name: string, { claims }: any) => claims?.holds?.[name];
  gateway = await startGateway({ subgraphs: clinic.subgraphs, settings, options: { policy } });
});
afterAll(() => gateway.close());

const denials = ({ errors = [] }: any) =>
  errors.map(({ path, extensions }: any) => `${path.join('.')} ${extensions.code}`);
const sentToPets = () => clinic.pets.requests.at(-1)?.query;

describe.each(EVERY_WAY)('over %s', (_name, send) => {
  const ask = async (query: string, claims?: object) =>
    send(gateway, query, claims && (await as(claims)));

  it('refuses an expired token and an unknown profile', async () => {
    for (const [claims, code] of [
      [{ role: 'vet', exp: secondsFromNow(-1) }, 'UNAUTHENTICATED'],
      [{ role: 'vet', view: 'nobody' }, 'FORBIDDEN'],
      [{ role: 'vet', view: ['staff'] }, 'FORBIDDEN'],
    ] as const) {
      const result = await ask('{ ping }', claims);
      expect([codesOf(result), result.data]).toEqual([[code], undefined]);
    }
  });

  it("gives each role its own response to one document, and fetches nothing that's denied", async () => {
    const query = '{ cat { name fee weight } }';
    expect(await ask(query, { role: 'vet' })).toEqual({
      data: { cat: { name: 'Tom', fee: 30, weight: 4 } },
    });
    const clerk = await ask(query, { role: 'clerk' });
    expect(clerk.data).toEqual({ cat: { name: null, fee: 30, weight: null } });
    expect(denials(clerk)).toEqual(['cat.name FORBIDDEN', 'cat.weight FORBIDDEN']);
    expect(sentToPets()).not.toMatch(/\b(name|weight)\b/);

    expect(await ask(query, { role: ['clerk', 'offline_access', 'nurse'] })).toEqual({
      data: { cat: { name: 'Tom', fee: 30, weight: 4 } },
    });
    expect((await ask(query)).data).toEqual({ cat: { name: 'Tom', fee: null, weight: null } });
  });

  it('lets a caller with only unlisted roles read what an anonymous one may, and no more', async () => {
    const query = '{ cat { name fee } }';
    for (const role of [['offline_access', 'uma_authorization'], 'constructor', { vet: true }]) {
      const result = await ask(query, { role });
      expect(result.data).toEqual({ cat: { name: 'Tom', fee: null } });
      expect(denials(result)).toEqual(['cat.fee FORBIDDEN']);
    }
  });

  it("reads Bramble's claim Role, unless there is a role", async () => {
    expect((await ask('{ cat { fee } }', { Role: 'clerk' })).data).toEqual({ cat: { fee: 30 } });
    const both = await ask('{ cat { fee } }', { role: 'nurse', Role: 'clerk' });
    expect(denials(both)).toEqual(['cat.fee FORBIDDEN']);
  });

  it('enforces @authenticated, @requiresScopes and @policy', async () => {
    const query = '{ diary ledger vault }';
    const all = { role: 'vet', scope: 'audit read', holds: { keyholder: true } };
    expect(await ask(query, all)).toEqual({
      data: { diary: 'diary', ledger: 'ledger', vault: 'vault' },
    });
    const some = await ask(query, { role: 'vet', scope: ['read'], holds: { keyholder: 'yes' } });
    expect(some.data).toEqual({ diary: 'diary', ledger: null, vault: null });
    expect(denials(some)).toEqual(['ledger FORBIDDEN', 'vault FORBIDDEN']);
    expect(sentToPets()).not.toMatch(/ledger|vault/);
    expect(denials(await ask('{ diary }'))).toEqual(['diary UNAUTHENTICATED']);
  });

  it('shows a marked field to its profile alone', async () => {
    const query = '{ cat { debt } }';
    expect(await ask(query, { role: 'vet', view: 'staff' })).toEqual({
      data: { cat: { debt: 99 } },
    });
    for (const view of ['partner', undefined]) {
      const result = await ask(query, { role: 'vet', view });
      expect([codesOf(result), result.data]).toEqual([['GRAPHQL_VALIDATION_FAILED'], undefined]);
    }
  });

  it('filters introspection by profile and by role', async () => {
    const fieldsFor = async (claims: object) => {
      const { data } = await ask('{ __type(name: "Cat") { fields { name } } }', claims);
      return data.__type.fields.map(({ name }: any) => name).sort();
    };
    const unmarked = ['age', 'fee', 'name', 'weight'];
    expect(await fieldsFor({ role: 'vet', view: 'staff' })).toEqual(
      [...unmarked, 'chip', 'debt'].sort(),
    );
    expect(await fieldsFor({ role: 'vet' })).toEqual(unmarked);
    expect(await fieldsFor({ role: 'nurse', view: 'staff' })).toEqual(['name', 'weight']);
  });
});

it.each(PROTOCOLS)('holds a subscription over %s to the same rules', async (protocol) => {
  const { subscribe } = connect(protocol, gateway.url, { headers: await as({ role: 'nurse' }) });
  const { results } = subscribe('subscription { tick }');
  await eventually(() => expect(results[0]).toEqual({ data: { tick: 1 } }));
  expect((await subscribe('subscription { alarm }').ended()).codes).toEqual(['FORBIDDEN']);
});

it('hints at a marked field only to its profile', async () => {
  const hintFor = async (view?: string) =>
    (await gateway.query('{ rotas }', {}, await as({ role: 'vet', view }))).errors[0].message;
  expect(await hintFor('staff')).toContain('"rota"');
  expect(await hintFor()).not.toContain('"rota"');
});

describe('a rule on an interface covers its implementations, and the reverse', () => {
  it.each([
    ['{ pets { ... on Cat { name age } } }', 'pets.0.age'],
    ['{ cat { name age } }', 'cat.age'],
    ['{ pets { name weight } }', 'pets.0.weight'],
  ])('for a directive, in %s', async (query, path) => {
    expect(denials(await gateway.query(query))).toEqual([`${path} UNAUTHENTICATED`]);
    expect(sentToPets()).not.toMatch(/\b(age|weight)\b/);
  });

  it('for a role', async () => {
    const query = '{ pets { name ... on Cat { age } } }';
    const result = await gateway.query(query, {}, await as({ role: 'clerk' }));
    expect(result.data).toEqual({ pets: [{ name: 'Tom', age: null }] });
    expect(denials(result)).toEqual(['pets.0.age FORBIDDEN']);
    expect(sentToPets()).not.toMatch(/\bage\b/);
  });
});

it("keeps one caller's response out of another's HTTP cache", async () => {
  const policy = { 'cache-control': 'public, max-age=60', vary: 'accept-language' };
  clinic.pets.answerRaw('{"data":{"ping":"pong"}}', 200, policy);
  const { headers } = await get(gateway, { query: '{ ping }' }, await as({ role: 'vet' }));
  expect(headers.get('cache-control')).toBe('private, max-age=60');
  expect(headers.get('vary')).toMatch(/accept-language.*Authorization/);
});

it('follows edits to roles and the default profile, and says why a bad one is ignored', async () => {
  gateway.writeSettings({ ...settings, Roles: { public_role: { query: { cat: { name: 1 } } } } });
  await eventually(() => expect(gateway.log()).toContain('"public_role.query.cat.name" must be'));
  gateway.writeSettings({ ...settings, Roles: { public_role: { Query: '*' } } });
  await eventually(() => expect(gateway.log()).toContain('"public_role" has the key "Query"'));
  expect(await gateway.query('{ ping }')).toEqual({ data: { ping: 'pong' } });

  gateway.writeSettings({ ...settings, Roles: { vet: '*' } });
  await eventually(async () => {
    expect(denials(await gateway.query('{ ping }'))).toEqual(['ping FORBIDDEN']);
  });
  gateway.writeSettings({ Visibility: { Default: 'staff' } });
  await eventually(async () => {
    expect(await gateway.query('{ rota }')).toEqual({ data: { rota: 'rota' } });
  });
});
