import type {
  HealthReport,
  ReplicaList,
  TrafficSeries,
  TrafficTop,
} from '../../libs/console/src/index.js';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import type { AppGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startSubgraph } from '../support/subgraph.js';

/** The traffic API of a gateway, or of the admin port at this address. */
export function trafficOf(gateway: AppGateway | string) {
  const origin = typeof gateway === 'string' ? gateway : gateway.app.get(AdminServer).url;
  const send = (path: string) =>
    fetch(`${origin}/console/api/traffic/${path}`, { headers: { connection: 'close' } });
  const get = async <Body>(path: string) => (await (await send(path)).json()) as Body;
  return {
    send,
    health: () => get<HealthReport>('health'),
    series: (query = '') => get<TrafficSeries>(`series?${query}`),
    top: (query = '') => get<TrafficTop>(`top?${query}`),
    replicas: async () => (await get<ReplicaList>('replicas')).replicas,
    healthOf: async (name: string) =>
      (await get<HealthReport>('health')).subgraphs.find(({ subgraph }) => subgraph === name)!,
  };
}

/** A subgraph with one field, which has its name and gives 1. Its port stays free while it is stopped. */
export const startService = async (name: string) =>
  startSubgraph({
    name,
    port: await unusedPort(),
    sdl: `type Query { ${name}(text: String): Int }`,
    resolvers: { Query: { [name]: () => 1 } },
  });

export async function repeat(times: number, action: (index: number) => Promise<unknown>) {
  for (let index = 0; index < times; index++) await action(index);
}
