import { expect, it } from '@jest/globals';
import { federationPerTest } from '../graph/federation.js';
import { eventually } from '../support/eventually.js';
import { BALLAST, expectLevel, serveProbed } from './probed-gateway.js';

const federation = federationPerTest();

it('holds no more after 300 schemas, each at a new address, than after 100', async () => {
  const fields = Array.from({ length: 301 }, (_, index) => `f${index}: Int`);
  await federation.service('a', 'type Query { a: Int }', { Query: { a: () => 1 } });
  const b = await federation.service('b', `type Query { ${fields.join()} }`);
  const settings = { FederationName: federation.name, Redis: federation.redis.url };
  const gateway = await federation.use(serveProbed(settings));

  async function publish(from: number, to: number) {
    for (let index = from; index <= to; index++) {
      const document = `type Query { f${index}: Int, only${index}: Int } ${BALLAST}`;
      const definition = {
        name: 'b',
        document,
        extensionDocuments: [],
        url: `${b.url}?v=${index}`,
      };
      await federation.registry.publish(federation.name, definition);
      await eventually(async () => {
        const answer = await gateway.query(`{ a f${index} only${index} @skip(if: true) }`);
        expect(answer).toEqual({ data: { a: 1, [`f${index}`]: null } });
      });
    }
    return gateway.measure();
  }
  expectLevel(await publish(1, 100), await publish(101, 300));
}, 240_000);
