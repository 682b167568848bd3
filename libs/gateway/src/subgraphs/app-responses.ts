import { stringifyExactJson, type SubgraphRequest } from '../../../executor/src/index.js';
import type { SubgraphCall, SubgraphTransport } from '../core/index.js';
import { timedOut } from './call-failure.js';
import { parseJson } from './http/http-response.js';

/** The executor writes into a response, so one that the application may still hold is copied. */
export function ownCopy(response: unknown, { exactNumbers }: SubgraphRequest): unknown {
  return parseJson(
    exactNumbers ? stringifyExactJson(response) : JSON.stringify(response),
    exactNumbers,
  );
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
