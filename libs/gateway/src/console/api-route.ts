import type { GetRoutes, PostRoutes } from '../../../console/src/index.js';
import type { AdminRoute } from '../admin/index.js';

/** The page's own API. It changes with the page, and nothing in it writes. */
export const API_PATH = '/console/api';

export interface Query<Param extends string> extends URLSearchParams {
  get(name: Param): string | null;
}

/** What the page sends, but not yet checked. */
export type Body<Name extends keyof PostRoutes> = {
  readonly [Key in keyof PostRoutes[Name]['body']]?: unknown;
};

type Awaitable<Value> = Value | Promise<Value>;

export function getRoute<Name extends keyof GetRoutes>(
  name: Name,
  read: (query: Query<GetRoutes[Name]['params']>) => Awaitable<GetRoutes[Name]['response']>,
): AdminRoute {
  return {
    method: 'GET',
    path: `${API_PATH}/${name}`,
    handle: async ({ query }) => ({ body: await read(query) }),
  };
}

export function postRoute<Name extends keyof PostRoutes>(
  name: Name,
  respond: (body: Body<Name>) => Awaitable<PostRoutes[Name]['response']>,
): AdminRoute {
  return {
    method: 'POST',
    path: `${API_PATH}/${name}`,
    writes: false,
    handle: async (request) => ({ body: await respond(await request.json()) }),
  };
}
