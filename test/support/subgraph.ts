import { createServer } from 'node:http';
import type { IncomingHttpHeaders, IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { buildSchema, graphql, parse, type GraphQLSchema } from 'graphql';

/** By type and field, as in Apollo Server. Resolvers get `{ headers, res }` as their context. */
export type Resolvers = Record<string, Record<string, any>>;

export interface ReceivedRequest {
  headers: IncomingHttpHeaders;
  /** The body as it came, for what JSON.parse would lose. */
  text: string;
  query: string;
  variables: Record<string, any>;
}

/** Answers in place of the resolvers. Call `resolve()` to get their answer after all. */
export type Responder = (
  res: ServerResponse,
  request: ReceivedRequest,
  resolve: () => Promise<unknown>,
) => unknown;

export interface SubgraphSetup {
  name: string;
  sdl: string;
  resolvers?: Resolvers;
  /** Whether to serve `_service` and `_entities`. By default, if the SDL looks like Federation. */
  federation?: boolean;
  port?: number;
}

/** A real GraphQL server on loopback that records what it is sent. */
export class TestSubgraph {
  readonly name: string;
  readonly requests: ReceivedRequest[] = [];
  readonly server: Server = createServer((req, res) => {
    this.handle(req, res).catch(() => res.destroy());
  });
  sdl!: string;
  schema!: GraphQLSchema;
  url!: string;
  private responder?: Responder;

  constructor(private setup: SubgraphSetup) {
    this.name = setup.name;
  }

  /** Changes the schema that is served from now on. */
  async serve(sdl: string, resolvers = this.setup.resolvers) {
    this.setup = { ...this.setup, sdl, resolvers };
    this.schema = await buildExecutableSchema(this.setup);
    this.sdl = sdl;
  }

  respondWith(responder: Responder) {
    this.responder = responder;
  }

  /** Answers every request with these bytes. */
  answerRaw(body: string | Buffer, status = 200, headers: Record<string, string | string[]> = {}) {
    this.respondWith((res) => {
      res.writeHead(status, { 'content-type': 'application/json', ...headers }).end(body);
    });
  }

  /** Forgets the requests and goes back to the resolvers. */
  reset() {
    this.requests.length = 0;
    this.responder = undefined;
  }

  /** Listens, on the same port as before if it was closed. */
  async listen() {
    await new Promise<void>((done, fail) => {
      this.server.once('error', fail).listen(this.setup.port ?? 0, '127.0.0.1', done);
    });
    const { port } = this.server.address() as AddressInfo;
    this.setup = { ...this.setup, port };
    this.url = `http://127.0.0.1:${port}/graphql`;
  }

  async close() {
    const closed = new Promise((done) => this.server.close(done));
    this.server.closeAllConnections();
    await closed;
  }

  private async handle(req: IncomingMessage, res: ServerResponse) {
    const text = (await buffer(req)).toString();
    const isJson = req.headers['content-type']?.includes('json');
    const { query = '', variables = {}, operationName = null } = isJson ? JSON.parse(text) : {};
    const request = { headers: req.headers, text, query, variables };
    this.requests.push(request);
    const resolve = () =>
      graphql({
        schema: this.schema,
        source: query,
        variableValues: variables,
        operationName,
        contextValue: { headers: req.headers, res },
      });
    if (this.responder) return void (await this.responder(res, request, resolve));
    const body = JSON.stringify(await resolve());
    res.setHeader('content-type', 'application/json').end(body);
  }
}

export async function startSubgraph(setup: SubgraphSetup): Promise<TestSubgraph> {
  const subgraph = new TestSubgraph(setup);
  await subgraph.serve(setup.sdl);
  await subgraph.listen();
  return subgraph;
}

async function buildExecutableSchema({ sdl, resolvers = {}, federation }: SubgraphSetup) {
  if (federation ?? (/@key\b|@link\b/.test(sdl) && !sdl.includes('@lookup'))) {
    const { buildSubgraphSchema } = await import('@apollo/subgraph');
    return buildSubgraphSchema({ typeDefs: parse(sdl), resolvers });
  }
  const schema = buildSchema(sdl, { assumeValid: true });
  for (const [typeName, members] of Object.entries(resolvers)) {
    const type = schema.getType(typeName) as any;
    for (const [name, member] of Object.entries(members)) {
      if (name === '__resolveType') type.resolveType = member;
      else if (typeof member === 'function') type.getFields()[name].resolve = member;
      else Object.assign(type.getFields()[name], member);
    }
  }
  return schema;
}
