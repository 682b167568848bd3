// What any gateway on Node must spend: it reads the request, makes the recorded subgraph calls,
// parses their replies and prints the recorded answer.
import { createServer } from 'node:http';
import { Agent } from 'undici';
import { address, config } from './arguments.js';

const agent = new Agent();
const headers = { 'content-type': 'application/json' };
const recordings = new Map(config.recordings);

function call({ origin, path, body }) {
  return new Promise((resolve, reject) => {
    const chunks = [];
    agent.dispatch(
      { origin, path, method: 'POST', headers, body: JSON.stringify(body) },
      {
        onRequestStart() {},
        onResponseStart() {},
        onResponseData: (_, chunk) => chunks.push(chunk),
        onResponseEnd: () => resolve(JSON.parse(Buffer.concat(chunks))),
        onResponseError: (_, error) => reject(error),
      },
    );
  });
}

createServer((request, response) => {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', async () => {
    const { query, variables } = JSON.parse(Buffer.concat(chunks));
    const { calls, answer } = recordings.get(query + JSON.stringify(variables));
    for (const recorded of calls) await call(recorded);
    response.setHeader('content-type', 'application/json').end(JSON.stringify(answer));
  });
}).listen(address);
