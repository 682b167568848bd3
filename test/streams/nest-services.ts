import { createHash } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApolloServerPluginInlineTraceDisabled } from '@apollo/server/plugin/disabled';
import { ApolloFederationDriver } from '@nestjs/apollo';
import { Module, UnauthorizedException, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  Args,
  Context,
  GraphQLModule,
  GraphQLSchemaHost,
  Mutation,
  Parent,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import { execute, subscribe, type GraphQLSchema } from 'graphql';
import { createHandler } from 'graphql-sse/lib/use/http';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import processRequest from 'graphql-upload/processRequest.mjs';
import { SubscriptionServer } from 'subscriptions-transport-ws';
import { WebSocketServer } from 'ws';
import { createAdapter, type Platform } from '../support/gateway.js';

export const ITEMS_SDL = `scalar Upload
  type Query { item: Item }
  type Mutation { make(name: String): Item  save(i: Pack!): [String] }
  type Subscription {
    tick(topic: String = "tick"): Int
    itemsUpTo(last: Int!): Item
    whoami: String
    locked: Int
    text: String
  }
  input Pack { note: String  files: [Upload!]! }
  type Item @key(fields: "id") { id: ID!  name: String }`;

export const STOCK_SDL = `scalar Upload
  type Mutation { attach(file: Upload!): String }
  extend type Item @key(fields: "id") { id: ID! @external  stock: Int }`;

export const digest = (content: string | Buffer) => createHash('md5').update(content).digest('hex');

/** Two real Nest services: `items` has subscriptions, `stock` adds to its items; both take files. */
export async function startServices(platform: Platform) {
  const events = new EventEmitter().setMaxListeners(0);
  /** What `stock` waits for before it responds. */
  const stockGate = { opened: Promise.resolve(), arrivals: 0 };
  const payload = { resolve: (value: unknown) => (Array.isArray(value) ? value[0] : value) };

  @Resolver()
  class ItemsResolver {
    @Query('item') item() {
      return { id: '3', name: 'lamp' };
    }

    @Mutation('make') make(@Args('name') name: string) {
      return { id: '4', name };
    }

    @Mutation('save') save(@Args('i') { files }: any) {
      return Promise.all(files.map(describeFile));
    }

    @Subscription('tick', payload) tick(@Args('topic') topic: string) {
      return on(events, topic);
    }

    @Subscription('text', payload) text() {
      return on(events, 'text');
    }

    @Subscription('itemsUpTo', payload) async *itemsUpTo(@Args('last') last: number) {
      for (let id = 1; id <= last; id++) yield { id, name: `item ${id}` };
    }

    @Subscription('whoami', { resolve: (_event, _args, { caller }) => caller }) whoami() {
      return on(events, 'whoami');
    }

    @Subscription('locked') locked(@Context('caller') caller: string) {
      throw new UnauthorizedException(`Not for ${caller}`);
    }
  }

  @Resolver('Item')
  class StockResolver {
    @ResolveField('stock') async stock(@Parent() { id }: any) {
      stockGate.arrivals += 1;
      await stockGate.opened;
      // Earlier items respond later, which would show if events could overtake each other.
      if (id < 3) await sleep(30 / id);
      return id * 10;
    }

    @Mutation('attach') attach(@Args('file') file: unknown) {
      return describeFile(file);
    }
  }

  const items = await startService('items', ITEMS_SDL, ItemsResolver, platform);
  const stock = await startService('stock', STOCK_SDL, StockResolver, platform);
  const close = () => Promise.all([items.close(), stock.close()]);
  return { items, stock, events, stockGate, close };
}

export type Services = Awaited<ReturnType<typeof startServices>>;

async function describeFile(upload: any) {
  const { filename, mimetype, createReadStream } = await upload;
  return `${filename} ${mimetype} ${digest(Buffer.concat(await createReadStream().toArray()))}`;
}

async function startService(name: string, sdl: string, resolver: Type, platform: Platform) {
  const graphql = GraphQLModule.forRoot<any>({
    driver: ApolloFederationDriver,
    typeDefs: sdl,
    resolvers: { Upload: GraphQLUpload },
    plugins: [ApolloServerPluginInlineTraceDisabled()],
    subscriptions: { 'graphql-ws': true },
    context: ({ connectionParams, extra }: any) => ({
      caller: `${extra?.request.headers.authorization} ${JSON.stringify(connectionParams)}`,
    }),
  });
  @Module({ imports: [graphql], providers: [resolver] })
  class ServiceModule {}

  const options = { logger: false as const, forceCloseConnections: true, abortOnError: false };
  const app = await NestFactory.create(ServiceModule, await createAdapter(platform), options);
  const serveSse = createHandler({
    schema: () => app.get(GraphQLSchemaHost).schema,
    context: ({ headers }) => ({ caller: `${headers.get('authorization')} by SSE` }),
  });
  app.use('/stream', (req: any, res: any) => void serveSse(req, res).catch(() => res.destroy()));
  readUploads(app.getHttpAdapter().getInstance(), platform);
  await app.listen(0, '127.0.0.1');

  const server = app.getHttpServer();
  serveLegacy(server, app.get(GraphQLSchemaHost).schema);
  const sockets = new Set<Socket>();
  server.on('upgrade', (_request: unknown, socket: any) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    name,
    sdl,
    url: `${origin}/graphql`,
    sseUrl: `${origin}/stream`,
    legacyUrl: `${origin}/legacy`,
    /** The WebSockets that are open to it. */
    sockets,
    dropConnections() {
      for (const socket of sockets) socket.destroy();
      server.closeAllConnections();
    },
    close: () => app.close(),
  };
}

/** As Nest 11 does for `installSubscriptionHandlers`: a socket that offers only graphql-ws is left silent. */
function serveLegacy(server: Server, schema: GraphQLSchema) {
  const [legacy, silent] = [1, 2].map(() => new WebSocketServer({ noServer: true }));
  const onConnect = (params: unknown, _socket: unknown, { request }: any) => ({
    caller: `${request.headers.authorization} ${JSON.stringify(params)}`,
  });
  const options: any = { schema, execute, subscribe, onConnect, keepAlive: 1000 };
  SubscriptionServer.create(options, legacy as any);
  server.on('upgrade', (request, socket, head) => {
    if (request.url !== '/legacy') return;
    const chosen = request.headers['sec-websocket-protocol']?.includes('graphql-ws')
      ? legacy
      : silent;
    chosen.handleUpgrade(request, socket, head, (opened) =>
      chosen.emit('connection', opened, request),
    );
  });
}

function readUploads(server: any, platform: Platform) {
  if (platform === 'express') {
    return server.use(async (req: any, res: any, next: () => void) => {
      if (req.is('multipart/form-data')) req.body = await processRequest(req, res);
      next();
    });
  }
  server.addContentTypeParser('multipart/form-data', async () => ({}));
  server.addHook('preValidation', async (request: any, reply: any) => {
    if (!request.headers['content-type']?.startsWith('multipart/')) return;
    request.body = await processRequest(request.raw, reply.raw);
  });
}
