import { createServer } from 'node:http';
import { buildSchema, executeSync, parse } from 'graphql';
import { listen } from '../harness/listen.js';
import { rootValue } from './data.js';
import { SUBGRAPHS } from './schemas.js';

const MOST_REMEMBERED = 2000;

/** The four subgraphs, each on its own port. They remember their answers, so they cost little. */
export class Subgraphs {
  calls = 0;
  /** While this is an array, every call is added to it. */
  recording;
  #origins = {};
  #servers = [];
  #answers = new Map();

  static async start() {
    const subgraphs = new Subgraphs();
    for (const name of Object.keys(SUBGRAPHS.federation)) await subgraphs.#serve(name);
    return subgraphs;
  }

  list(joining) {
    return Object.entries(SUBGRAPHS[joining]).map(([name, sdl]) => ({
      name,
      sdl,
      url: `${this.#origins[name]}/${joining}`,
    }));
  }

  close() {
    for (const server of this.#servers) server.close().closeAllConnections();
  }

  async #serve(name) {
    const services = Object.fromEntries(
      Object.entries(SUBGRAPHS).map(([joining, sdls]) => [
        `/${joining}`,
        { schema: executable(sdls[name]), contextValue: { subgraph: name, sdl: sdls[name] } },
      ]),
    );
    const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
      const chunks = [];
      request.on('data', (chunk) => chunks.push(chunk));
      request.on('end', () => {
        const body = Buffer.concat(chunks).toString();
        this.calls++;
        this.recording?.push({
          origin: this.#origins[name],
          path: request.url,
          body: JSON.parse(body),
        });
        const answer = this.#answer(name + request.url + body, services[request.url], body);
        response.writeHead(200, {
          'content-type': 'application/json',
          'content-length': answer.length,
        });
        response.end(answer);
      });
    });
    this.#servers.push(server);
    this.#origins[name] = await listen(server);
  }

  #answer(key, service, body) {
    let answer = this.#answers.get(key);
    if (!answer) {
      const { query, variables } = JSON.parse(body);
      const document = parse(query, { noLocation: true });
      answer = Buffer.from(
        JSON.stringify(executeSync({ ...service, rootValue, document, variableValues: variables })),
      );
      if (this.#answers.size >= MOST_REMEMBERED) this.#answers.clear();
      this.#answers.set(key, answer);
    }
    return answer;
  }
}

function executable(sdl) {
  const entities = [...sdl.matchAll(/type (\w+) @key/g)].map(([, name]) => name);
  const federation = `scalar _Any  union _Entity = ${entities.join(' | ')}  type _Service { sdl: String }
    ${sdl.includes('type Query') ? 'extend' : ''} type Query {
      _service: _Service!  _entities(representations: [_Any!]!): [_Entity]! }`;
  const whole = sdl.replaceAll('extend type', 'type') + (entities.length ? federation : '');
  return buildSchema(whole, { assumeValidSDL: true });
}
