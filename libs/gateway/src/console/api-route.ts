import type { AdminRoute } from '../admin/index.js';

/** The page's own API. It changes with the page, and nothing in it writes. */
export const API_PATH = '/console/api';

export function getRoute(name: string, read: (query: URLSearchParams) => unknown): AdminRoute {
  return {
    method: 'GET',
    path: `${API_PATH}/${name}`,
    handle: async ({ query }) => ({ body: await read(query) }),
  };
}

export function postRoute(
  name: string,
  respond: (body: Record<string, unknown>) => unknown,
): AdminRoute {
  return {
    method: 'POST',
    path: `${API_PATH}/${name}`,
    writes: false,
    handle: async (request) => ({ body: await respond(await request.json()) }),
  };
}
