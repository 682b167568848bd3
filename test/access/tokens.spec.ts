import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { CompactSign, UnsecuredJWT } from 'jose';
import { connect, PROTOCOLS } from '../streams/clients.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { as, bearer, codesOf, SECRET, secondsFromNow, sign, useClinic } from './clinic.js';

const clinic = useClinic();
const DIARY = { query: '{ diary }' };
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
const newEcKeys = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
const pemOf = (key: KeyObject) => key.export({ type: 'spki', format: 'pem' }) as string;

let gateway: AppGateway;
const statusWith = async (token: string) => (await gateway.post(DIARY, bearer(token))).status;

function useGateway(settings: () => Record<string, unknown>, files?: Record<string, string>) {
  beforeAll(async () => {
    gateway = await startGateway({ subgraphs: clinic.subgraphs, settings: settings(), files });
  });
  afterAll(() => gateway.close());
}

describe('with public keys', () => {
  const [ec, ed] = [newEcKeys(), generateKeyPairSync('ed25519')];
  const good = { iss: 'https://issuer.test', aud: ['other', 'clinic'], exp: secondsFromNow(3600) };
  const byRsa = (claims: object) => sign(claims, rsa.privateKey, { alg: 'RS256', kid: 'rsa' });
  useGateway(() => ({
    Jwt: {
      PublicKeys: {
        rsa: pemOf(rsa.publicKey).replaceAll('\n', '\\n'),
        spare: pemOf(newEcKeys().publicKey),
        ec: pemOf(ec.publicKey),
        ed: pemOf(ed.publicKey),
      },
      Issuer: good.iss,
      Audience: 'clinic',
      Required: true,
      ClockTolerance: '1m',
    },
  }));

  it.each<[string, () => Promise<string>]>([
    ['RS256', () => byRsa(good)],
    ['PS512', () => sign(good, rsa.privateKey, { alg: 'PS512', kid: 'rsa' })],
    ['ES256 and no key id', () => sign(good, ec.privateKey, { alg: 'ES256' })],
    ['EdDSA', () => sign(good, ed.privateKey, { alg: 'EdDSA', kid: 'ed' })],
    ['an expiry within the tolerance', () => byRsa({ ...good, exp: secondsFromNow(-5) })],
  ])('accepts a token with %s', async (_name, token) => {
    expect((await gateway.post(DIARY, bearer(await token()))).body).toEqual({
      data: { diary: 'diary' },
    });
  });

  const altered = async () => {
    const [header, , signature] = (await byRsa(good)).split('.');
    return [header, (await byRsa({ ...good, role: 'vet' })).split('.')[1], signature].join('.');
  };
  it.each<[string, () => Promise<string> | string, string]>([
    ['has expired', () => byRsa({ ...good, exp: secondsFromNow(-120) }), 'expired'],
    ['is not valid yet', () => byRsa({ ...good, nbf: secondsFromNow(600) }), '"nbf"'],
    ['has another issuer', () => byRsa({ ...good, iss: 'https://other.test' }), '"iss"'],
    ['has no audience', () => byRsa({ ...good, aud: undefined }), '"aud"'],
    ['is unsigned', () => new UnsecuredJWT(good).encode(), 'not signed'],
    ['has lost its signature', async () => (await byRsa(good)).replace(/[^.]+$/, ''), 'not signed'],
    ['was altered', altered, 'not signed'],
    [
      'has an unknown key',
      () => sign(good, newEcKeys().privateKey, { alg: 'ES256' }),
      'not signed',
    ],
    [
      "names another key's id",
      () => sign(good, ec.privateKey, { alg: 'ES256', kid: 'spare' }),
      'not signed',
    ],
    [
      'uses the public key as a secret',
      () => sign(good, Buffer.from(pemOf(rsa.publicKey)), { kid: 'rsa' }),
      'not signed',
    ],
    ['is no JWT', () => 'a.b.c', 'not a JSON Web Token'],
    ['is empty', () => '', 'not a JSON Web Token'],
  ])('refuses a token that %s', async (_name, token, reason) => {
    const { status, headers, body } = await gateway.post(DIARY, bearer(await token()));
    expect([status, codesOf(body), body.data]).toEqual([401, ['UNAUTHENTICATED'], undefined]);
    expect(body.errors[0].message).toContain(reason);
    expect(headers.get('www-authenticate')).toBe('Bearer error="invalid_token"');
    expect(clinic.pets.requests).toEqual([]);
  });

  it('refuses a request with no token, even for introspection', async () => {
    const { status, headers } = await gateway.post({ query: '{ __typename }' });
    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
  });
});

describe('with lists of issuers and audiences', () => {
  useGateway(() => ({
    Jwt: { Secret: SECRET, Issuer: ['old', '${NEW_ISSUER:-new}'], Audience: ['web', 'app'] },
  }));

  it.each([
    [{ iss: 'old', aud: 'app' }, 200],
    [{ iss: 'new', aud: ['other', 'web'] }, 200],
    [{ iss: 'other', aud: 'app' }, 401],
    [{ iss: 'old', aud: 'other' }, 401],
    [{ aud: 'app' }, 401],
  ])('responds to %j with %d', async (claims, status) => {
    expect(await statusWith(await sign(claims))).toBe(status);
  });

  it('does not start with an empty list', async () => {
    const settings = { Jwt: { Secret: SECRET, Audience: [] } };
    await expect(startGateway({ subgraphs: clinic.subgraphs, settings })).rejects.toThrow(
      'empty list',
    );
  });
});

describe('with a key set', () => {
  const keys = { first: newEcKeys(), second: newEcKeys(), third: newEcKeys() };
  type Kid = keyof typeof keys;
  let provider: TestSubgraph;
  let serial = 0;
  const tokenOf = (kid: Kid) => sign({ n: serial++ }, keys[kid].privateKey, { alg: 'ES256', kid });
  const publish = (...kids: Kid[]) => {
    const set = kids.map((kid) => ({ ...keys[kid].publicKey.export({ format: 'jwk' }), kid }));
    provider.answerRaw(JSON.stringify({ keys: set }));
  };
  const untilStatus = (kid: Kid, status: number) =>
    eventually(async () => expect(await statusWith(await tokenOf(kid))).toBe(status));

  beforeAll(async () => {
    provider = await startSubgraph({ name: 'keys', sdl: 'type Query { unused: Int }' });
  });
  afterAll(() => provider.close());
  useGateway(() => ({ Jwt: { Jwks: [provider.url] } }));

  it('responds with 503 until the provider has been reached', async () => {
    provider.answerRaw('down', 500);
    const { status, body } = await gateway.post(DIARY, bearer(await tokenOf('first')));
    expect([status, codesOf(body)]).toEqual([503, ['KEYS_UNAVAILABLE']]);
    expect(gateway.log()).toContain(`The key set at ${provider.url} cannot be fetched`);
    publish('first');
    await untilStatus('first', 200);
  });

  it('takes up a new key when a token names it, and lets the old one go', async () => {
    publish('second');
    await untilStatus('second', 200);
    expect(await statusWith(await tokenOf('first'))).toBe(401);
  });

  it('does not fetch for each token with an unknown key', async () => {
    const before = provider.requests.length;
    for (let count = 0; count < 30; count++) {
      expect(await statusWith(await tokenOf('third'))).toBe(401);
    }
    expect(provider.requests.length - before).toBeLessThan(10);
  });

  it('keeps its keys through an outage, and stops taking a token whose key is withdrawn', async () => {
    gateway.writeSettings({ Jwt: { Jwks: [provider.url], JwksRefreshInterval: 50 } });
    await eventually(() => expect(gateway.log()).toContain('Settings reloaded'));
    const token = await tokenOf('second');
    expect(await statusWith(token)).toBe(200);

    provider.answerRaw('down', 500);
    await eventually(async () => {
      await statusWith(token);
      expect(gateway.log()).toContain('Its last keys stay in use');
    });
    expect(await statusWith(await tokenOf('second'))).toBe(200);

    publish('third');
    await eventually(async () => expect(await statusWith(token)).toBe(401));
  });
});

describe('with a secret', () => {
  const Jwt = {
    Secret: SECRET,
    Algorithms: ['HS256'],
    Cookie: 'token',
    ClaimHeaders: { 'X-User': 'sub', 'x-teams': 'org.teams' },
  };
  const settings = {
    Jwt,
    Headers: { Forward: ['*'] },
    ContextData: { userId: { Claim: 'sub' } },
    SchemaExtensionFiles: ['me.graphql'],
  };
  useGateway(() => settings, {
    'me.graphql':
      'extend type Query { me: String @delegate(schema: "pets", path: "owner(id: $contextData:userId)") }',
  });
  const WHO = '{ me user: header(name: "x-user") }';

  it('refuses another secret, another algorithm and a key pair', async () => {
    expect(await statusWith(await sign({}, Buffer.from(`${SECRET}!`)))).toBe(401);
    expect(await statusWith(await sign({}, undefined, { alg: 'HS512' }))).toBe(401);
    expect(await statusWith(await sign({}, rsa.privateKey, { alg: 'RS256' }))).toBe(401);
  });

  it('reads the cookie, unless there is a bearer token', async () => {
    const cookie = `my-token=x; token=${await sign({ sub: 'ada' })}; theme=dark`;
    const meWith = async (headers: any) => (await gateway.query('{ me }', {}, headers)).data.me;
    expect(await meWith({ cookie, authorization: 'Basic eDp5' })).toBe('ada');
    expect(await meWith({ cookie, ...(await as({ sub: 'grace' })) })).toBe('grace');
    expect(await meWith({ cookie: 'token=' })).toBe(null);
  });

  it("fills context data and headers from claims, and never from the client's headers", async () => {
    const forged = { 'x-user': 'root', userId: 'root' };
    const whoWith = async (headers: object) =>
      (await gateway.query(WHO, {}, { ...forged, ...headers })).data;
    expect(await whoWith(await as({ sub: 'ada' }))).toEqual({ me: 'ada', user: 'ada' });
    expect(await whoWith(await as({}))).toEqual({ me: null, user: null });
    expect(await whoWith({})).toEqual({ me: null, user: null });
  });

  it('keeps any text of a claim inside its header', async () => {
    const claims = { sub: ' é\r\nx-admin: 100%', org: { teams: ['a,b', 'c'] } };
    await gateway.query('{ ping }', {}, await as(claims));
    const [{ headers }] = clinic.pets.requests;
    expect(decodeURIComponent(headers['x-user'] as string)).toBe(claims.sub);
    expect([headers['x-teams'], headers['x-admin']]).toEqual(['a%2Cb,c', undefined]);
  });

  it('keeps every digit of a numeric id', async () => {
    const token = await new CompactSign(Buffer.from('{"sub":9007199254740993}'))
      .setProtectedHeader({ alg: 'HS256' })
      .sign(Buffer.from(SECRET));
    expect((await gateway.query(WHO, {}, bearer(token))).data).toEqual({
      me: '9007199254740993',
      user: '9007199254740993',
    });
  });

  it("takes a token from a socket's parameters, but no claim header", async () => {
    const connectionParams = {
      Authorization: `Bearer ${await sign({ sub: 'ada' })}`,
      'X-User': 'root',
      headers: { 'x-teams': 'root' },
    };
    const { subscribe } = connect('ws', gateway.url, { connectionParams });
    expect((await subscribe('{ me }').ended()).results).toEqual([{ data: { me: 'ada' } }]);
    const { results } = subscribe('subscription { params }');
    await eventually(() => expect(results[0].data.params).toContain('Bearer'));
    expect(results[0].data.params).not.toContain('root');
  });

  it.each(PROTOCOLS)('ends a subscription over %s when its token expires', async (protocol) => {
    const exp = secondsFromNow(4);
    const open = async (claims: object) =>
      connect(protocol, gateway.url, { headers: await as(claims) }).subscribe(
        'subscription { alarm }',
      );
    // Further off than the longest delay of a timer.
    const lasting = await open({ exp: secondsFromNow(100 * 86_400) });
    const { results, codes } = await (await open({ exp })).ended();
    expect(Date.now()).toBeGreaterThanOrEqual(exp * 1000);
    expect([results[0], codes]).toEqual([{ data: { alarm: 2 } }, ['UNAUTHENTICATED']]);
    expect(lasting.isOpen()).toBe(true);
    // It was accepted a moment ago, and so is remembered.
    expect(await statusWith(await sign({ exp }))).toBe(401);
  });

  it('keeps the old keys after a bad edit, and takes new ones after a good one', async () => {
    const token = await sign({});
    gateway.writeSettings({ ...settings, Jwt: { PublicKeys: { one: 'not a key' } } });
    await eventually(() => expect(gateway.log()).toMatch(/PublicKeys\.one: must be a PEM public/));
    expect(await statusWith(token)).toBe(200);

    gateway.writeSettings({ ...settings, Jwt: { Secret: 'short' } });
    await eventually(async () => expect(await statusWith(token)).toBe(401));
    expect(await statusWith(await sign({}, Buffer.from('short')))).toBe(200);
    expect(gateway.log()).toContain('Jwt.Secret is short');
  });
});
