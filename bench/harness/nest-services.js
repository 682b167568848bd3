import { REPRICE, SUBGRAPHS } from '../graph/schemas.js';
import { freePort } from './listen.js';
import { PinnedProcess } from './pinned-process.js';

/**
 * Runs `use` with the graph's subgraphs as Nest apps, and their process. With a `redis` they publish
 * there, state lifetimes and invalidate what they change.
 */
export async function withNestServices({ joining = 'federation', redis }, use) {
  const subgraphs = [];
  for (const [name, sdl] of Object.entries(SUBGRAPHS[joining])) {
    const url = `http://127.0.0.1:${await freePort()}/graphql`;
    const writes = joining === 'federation' && name === 'items';
    subgraphs.push({ name, url, sdl: writes ? `${sdl} ${REPRICE}` : sdl });
  }
  const setup = JSON.stringify({ joining, subgraphs, redis });
  const services = new PinnedProcess('services/main.js', [setup], { besideClients: true });
  try {
    await services.nextResult();
    return await use(subgraphs, services);
  } finally {
    await services.stop();
  }
}
