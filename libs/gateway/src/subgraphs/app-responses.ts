import { stringifyExactJson, type SubgraphRequest } from '../../../executor/src/index.js';
import type { SubgraphCall, SubgraphTransport } from '../core/index.js';
import type { Bulkhead } from './bulkhead.js';
import { timedOut } from './call-failure.js';
import { parseJson } from './http/http-response.js';

/** The executor writes into a response, so one that the application may still hold is copied. */
export function ownCopy(response: unknown, { exactNumbers }: SubgraphRequest): unknown {
  return parseJson(
    exactNumbers ? stringifyExactJson(response) : JSON.stringify(response),
    exactNumbers,
  );
}

/** Holds the application's own transport to the subgraph's timeout and bulkhead. */
export async function sendThrough(
  transport: SubgraphTransport,
  call: SubgraphCall,
  timeout: number,
  bulkhead: Bulkhead,
): Promise<unknown> {
  const { request, fetch } = call;
  const deadlineAt = performance.now() + timeout;
  const wait = bulkhead.enter(request, timeout, (it) => {
    if (request.operation?.type !== 'subscription') request.onCancel(() => it.cancel());
  });
  if (wait) await wait;
  const timeLeft = wait ? Math.max(deadlineAt - performance.now(), 1) : timeout;
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise((_resolve, reject) => {
    timer = setTimeout(() => reject(timedOut(fetch.subgraph, timeout)), timeLeft);
  });
  try {
    return ownCopy(await Promise.race([transport.send(call), deadline]), fetch);
  } finally {
    clearTimeout(timer);
    bulkhead.leave(request);
  }
}
