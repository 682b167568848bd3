import { stringifyExactJson, type SubgraphRequest } from '../../../executor/src/index.js';
import type { SubgraphCall } from '../plugins/index.js';
import { timedOut } from './call-failure.js';
import { parseJson } from './http-reply.js';
import type { SubgraphTransport } from './transport.options.js';

/** The executor writes into a reply, so one that the application may still hold is copied. */
export function ownCopy(reply: unknown, { exactNumbers }: SubgraphRequest): unknown {
  return parseJson(exactNumbers ? stringifyExactJson(reply) : JSON.stringify(reply), exactNumbers);
}

/** Holds the application's own transport to the subgraph's timeout. */
export async function sendThrough(
  transport: SubgraphTransport,
  call: SubgraphCall,
  timeout: number,
): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise((_resolve, reject) => {
    timer = setTimeout(() => reject(timedOut(call.fetch.subgraph, timeout)), timeout);
  });
  try {
    return ownCopy(await Promise.race([transport.send(call), deadline]), call.fetch);
  } finally {
    clearTimeout(timer);
  }
}
