import { setTimeout as sleep } from 'node:timers/promises';
import type { FormattedExecutionResult } from 'graphql';
import { SignJWT } from 'jose';
import { portOf, type PortName } from '../../common/src/serve.js';

const ADMIN_QUERY = '{ orders { status customer { name } product { name unitsSold } } }';
const STOREFRONT_QUERY = '{ me { name orders { quantity product { name price } } } }';

function urlOf(port: PortName, path = '/graphql'): string {
  return `http://127.0.0.1:${portOf(port)}${path}`;
}

/** Waits until every service has reached both gateways, so that the printed queries work. */
export async function untilComposed(): Promise<void> {
  const slow = setTimeout(() => console.log('Still waiting for the services to publish…'), 20_000);
  while (!(await answers('ADMIN_GATEWAY_PORT', ADMIN_QUERY))) await sleep(100);
  while (!(await answers('STOREFRONT_GATEWAY_PORT', STOREFRONT_QUERY))) await sleep(100);
  clearTimeout(slow);
}

async function answers(gateway: PortName, query: string): Promise<boolean> {
  try {
    const response = await fetch(`${urlOf(gateway)}?query=${encodeURIComponent(query)}`);
    const { errors = [] } = (await response.json()) as FormattedExecutionResult;
    // This request is not signed in, which is as it should be for `me`.
    return errors.every(({ extensions }) => extensions?.code === 'CONTEXT_DATA_MISSING');
  } catch {
    return false;
  }
}

export async function printWelcome(jwtSecret: string): Promise<void> {
  const token = await new SignJWT({ sub: 'c1' })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('7d')
    .sign(Buffer.from(jwtSecret));
  const curl = (gateway: PortName, query: string): string =>
    `curl ${urlOf(gateway)} -H 'content-type: application/json' -d '${JSON.stringify({ query })}'`;

  console.log(`
The samples are running ${process.env.REDIS_URL ? 'as separate processes, over Redis' : 'in one process, on the in-memory registry'}.

  AdminCenter gateway  ${urlOf('ADMIN_GATEWAY_PORT')}  (open it in a browser for GraphiQL)
  Storefront gateway   ${urlOf('STOREFRONT_GATEWAY_PORT')}
  AdminCenter console  ${urlOf('CONSOLE_PORT', '/')}
  catalog service      ${urlOf('CATALOG_PORT')}
  orders service       ${urlOf('ORDERS_PORT')}
  accounts service     ${urlOf('ACCOUNTS_PORT')}

Try a query that crosses all three services:

  ${curl('ADMIN_GATEWAY_PORT', ADMIN_QUERY)}

Or ask the storefront, signed in as a customer:

  ${curl('STOREFRONT_GATEWAY_PORT', STOREFRONT_QUERY)} -H 'authorization: Bearer ${token}'

Press Ctrl+C to stop.`);
}
