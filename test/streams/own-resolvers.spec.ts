import { EventEmitter, on } from 'node:events';
import { text } from 'node:stream/consumers';
import { Args, Int, Mutation, Resolver, Subscription } from '@nestjs/graphql';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { GraphQLScalarType } from 'graphql';
import {
  GatewayPlugin,
  type UploadedFile,
  type GatewayRequest,
  type SubgraphCall,
} from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { connect, PROTOCOLS } from './clients.js';

const events = new EventEmitter();
let lastRequest: GatewayRequest;
let gateway: AppGateway;

const Upload = new GraphQLScalarType({ name: 'Upload' });

@Resolver()
class OwnResolver {
  @Mutation(() => String)
  async read(@Args('file', { type: () => Upload }) file: UploadedFile) {
    return `${file.filename} ${file.size} ${await text(file.createReadStream())}`;
  }

  @Subscription(() => Int, { resolve: ([value]) => value, filter: ([value]) => value > 0 })
  notice() {
    return on(events, 'notice');
  }
}

@GatewayPlugin()
class Caller {
  onSubgraphCall(call: SubgraphCall, next: () => Promise<unknown>) {
    lastRequest = call.request;
    call.headers['x-user'] = 'from the hook';
    return next();
  }
}

const queue = {
  send: async () => ({ data: {} }),
  async *subscribe({ headers }: SubgraphCall) {
    yield { data: { queued: headers['x-user'] } };
    throw new Error('marker');
  },
};

beforeAll(async () => {
  const sdl = 'type Query { depth: Int }  type Subscription { queued: String }';
  gateway = await startGateway({
    subgraphs: [{ name: 'queue', url: 'queue', sdl }],
    providers: [OwnResolver, Caller],
    settings: { Uploads: { Enabled: true } },
    options: { transports: { queue } },
  });
});
afterAll(() => gateway.close());

describe.each(PROTOCOLS)('over %s', (protocol) => {
  const subscribe = (field: string) =>
    connect(protocol, gateway.url).subscribe(`subscription { ${field} }`);
  const untilListeners = (count: number) =>
    eventually(() => expect(events.listenerCount('notice')).toBe(count));

  it("the gateway's own resolvers publish, and are released with no further event", async () => {
    const { results, stop } = subscribe('notice');
    await untilListeners(1);
    for (const value of [1, -1, 2]) events.emit('notice', value);
    await eventually(() =>
      expect(results).toEqual([{ data: { notice: 1 } }, { data: { notice: 2 } }]),
    );
    stop();
    await untilListeners(0);
  });

  it('a plugin can end a subscription', async () => {
    const stream = subscribe('notice');
    await untilListeners(1);
    lastRequest.cancel();
    expect((await stream.ended()).codes).toEqual(['REQUEST_CANCELLED']);
    await untilListeners(0);
  });

  it('a replaced transport publishes, after the hooks, and its failure is masked', async () => {
    const { results, codes } = await subscribe('queued').ended();
    expect(results[0]).toEqual({ data: { queued: 'from the hook' } });
    expect(codes).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(JSON.stringify(results)).not.toContain('marker');
    expect(gateway.log()).toContain('marker');
  });
});

it("the gateway's own resolvers read an upload", async () => {
  const content = Array.from({ length: 100_000 }, (_, index) => index).join();
  const body = new FormData();
  body.set('operations', '{"query":"mutation($f: Upload!) { read(file: $f) }","variables":{}}');
  body.set('map', '{"0":["variables.f"]}');
  body.set('0', new File([content], 'count.csv'));
  const headers = { 'apollo-require-preflight': 'true' };
  const response = await fetch(gateway.url, { method: 'POST', body, headers });
  expect(await response.json()).toEqual({
    data: { read: `count.csv ${content.length} ${content}` },
  });
});
