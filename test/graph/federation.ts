import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { startGateway, type AppSetup } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { RedisServer } from '../support/redis.js';
import { startSubgraph, type Resolvers } from '../support/subgraph.js';
import { closeAfterEach } from './support.js';

/** One real Redis for a spec file, and a new federation on it for each test. */
export function federationPerTest() {
  const use = closeAfterEach();
  const redis = new RedisServer({});
  const federation = {
    use,
    redis,
    name: '',
    registry: undefined as unknown as RedisRegistry,

    /** Stores the text as HotChocolate would, checked by nobody. */
    publish(name: string, sdl: string, more: object = {}) {
      const definition = { Name: name, Document: sdl, ExtensionDocuments: [], ...more };
      return redis.publishPlainly(federation.name, name, definition);
    },

    /**
     * Starts a subgraph and publishes it. `change` gives it another schema and publishes that.
     * Nothing else takes its port while it is stopped.
     */
    async service(name: string, sdl: string, resolvers?: Resolvers) {
      const subgraph = await use(startSubgraph({ name, sdl, resolvers, port: await unusedPort() }));
      const publish = (text: string) => federation.publish(name, text, { Url: subgraph.url });
      await publish(sdl);
      const change = async (text: string, next?: Resolvers) => {
        await subgraph.serve(text, next);
        await publish(text);
      };
      return Object.assign(subgraph, { publish, change });
    },

    gateway({ settings, ...setup }: AppSetup = {}) {
      const all = { FederationName: federation.name, Redis: redis.url, ...settings };
      return use(startGateway({ ...setup, settings: all }));
    },
  };

  beforeAll(async () => {
    await redis.start();
    federation.registry = new RedisRegistry(redis.url);
  });
  beforeEach(async () => {
    federation.name = `Test-${randomUUID()}`;
    await redis.start();
    // The last test may have stopped Redis, and a connection that waits to retry fails at once.
    await federation.registry.close();
    federation.registry = new RedisRegistry(redis.url);
  });
  afterAll(async () => {
    await federation.registry.close();
    await redis.close();
  });
  return federation;
}
