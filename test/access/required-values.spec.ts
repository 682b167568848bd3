import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { as, codesOf, EVERY_WAY, SECRET, secondsFromNow, useClinic } from './clinic.js';

const clinic = useClinic();
const EXTENSIONS = `extend type Query {
  me: String @delegate(schema: "pets", path: "owner(id: $contextData:user)")
  scoped: String @delegate(schema: "pets", path: "owner(id: $scopedContextData:user)")
  fromCode: String @delegate(schema: "pets", path: "owner(id: $contextData:tenant)")
}`;

const settings = (isStrict: boolean) => ({
  SchemaExtensionFiles: ['mine.graphql'],
  Http: { Batching: true },
  Jwt: { Secret: SECRET, RequireExpiration: isStrict },
  ContextData: { user: { Claim: 'sub', Required: isStrict }, tenant: { Required: isStrict } },
});
const valid = (claims: object = {}) => as({ exp: secondsFromNow(3600), ...claims });

let gateway: AppGateway;
beforeAll(async () => {
  gateway = await startGateway({
    subgraphs: clinic.subgraphs,
    settings: settings(false),
    files: { 'mine.graphql': EXTENSIONS },
    options: { context: ({ headers }: any) => ({ tenant: headers['x-tenant'] }) },
  });
});
afterAll(() => gateway.close());

it('sends null and takes a token without exp, until an edit says otherwise', async () => {
  const forever = await as({});
  expect(await gateway.query('{ me }', {}, forever)).toEqual({ data: { me: null } });
  expect(clinic.pets.requests).toHaveLength(1);
  gateway.writeSettings(settings(true));
  await eventually(() => expect(gateway.log()).toContain('Settings reloaded'));
  const { status, body } = await gateway.post({ query: '{ me }' }, forever);
  expect([status, codesOf(body)]).toEqual([401, ['UNAUTHENTICATED']]);
  expect(body.errors[0].message).toContain('Jwt.RequireExpiration');
});

describe.each(EVERY_WAY.filter(([name]) => name !== 'a persisted query'))(
  'by %s',
  (_name, send) => {
    it('a token without exp is refused', async () => {
      expect(codesOf(await send(gateway, '{ ping }', await as({})))).toEqual(['UNAUTHENTICATED']);
    });

    it.each([{}, { sub: null }, { sub: '' }, { sub: [] }])(
      'fields fail uncalled with %j',
      async (claims) => {
        const result = await send(gateway, '{ me scoped fromCode }', await valid(claims));
        expect(result.data).toEqual({ me: null, scoped: null, fromCode: null });
        expect(codesOf(result)).toEqual(Array(3).fill('CONTEXT_DATA_MISSING'));
        expect(clinic.pets.requests).toEqual([]);
      },
    );

    it('only the field whose value is missing fails', async () => {
      const result = await send(gateway, '{ me fromCode }', { 'x-tenant': 't1' });
      expect(result.data).toEqual({ me: null, fromCode: 't1' });
      expect(result.errors).toMatchObject([{ path: ['me'] }]);
    });
  },
);
