import type { GetRoutes, PostRoutes } from '../../index.js';
import { searchOf } from './route.js';

const RECONNECT_MS = 2000;
const POLL_TIMEOUT_MS = 10_000;

type ParamsOf<Name extends keyof GetRoutes> = {
  readonly [Key in GetRoutes[Name]['params']]?: string | number;
};

export function apiUrl<Name extends keyof GetRoutes>(name: Name, params?: ParamsOf<Name>): string {
  return urlOf(name + searchOf(params ?? {}));
}

export function get<Name extends keyof GetRoutes>(
  name: Name,
  params?: ParamsOf<Name>,
): Promise<GetRoutes[Name]['response']> {
  return request(apiUrl(name, params));
}

/** For what is asked again and again. It gives up, as a gateway that hangs must not go on looking well. */
export const poll: typeof get = (name, params) =>
  request(apiUrl(name, params), { signal: AbortSignal.timeout(POLL_TIMEOUT_MS) });

export function post<Name extends keyof PostRoutes>(
  name: Name,
  body: PostRoutes[Name]['body'],
): Promise<PostRoutes[Name]['response']> {
  const headers = { 'content-type': 'application/json' };
  return request(urlOf(name), { method: 'POST', headers, body: JSON.stringify(body) });
}

/** Calls `onChange` on each change, and whenever the connection begins or ends. */
export function watch(onChange: () => void): void {
  let source: EventSource | undefined;
  let timer: number | undefined;
  const connect = (): void => {
    clearTimeout(timer);
    source?.close();
    // A browser opens six connections to a host, which tabs in the background must not use up.
    if (document.hidden) return;
    source = new EventSource(urlOf('events'));
    source.onopen = source.onmessage = () => onChange();
    source.onerror = () => {
      source?.close();
      onChange();
      timer = setTimeout(connect, RECONNECT_MS);
    };
  };
  document.addEventListener('visibilitychange', connect);
  connect();
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Relative to the page, to work under a proxy's prefix; `fetch` refuses a URL with a password. */
function urlOf(path: string): string {
  return new URL(`console/api/${path}`, location.origin + location.pathname).href;
}

async function request<Body>(url: string, options?: RequestInit): Promise<Body> {
  const response = await fetch(url, options).catch((cause: unknown) => {
    const trouble = options?.signal?.aborted ? 'does not respond' : 'cannot be reached';
    throw new Error(`The gateway ${trouble}.`, { cause });
  });
  const body: unknown = await response.json().catch(() => undefined);
  if (response.ok && body !== undefined) return body as Body;
  const refusal = body as { message?: string } | undefined;
  throw new Error(refusal?.message ?? `The gateway answered with status ${response.status}.`);
}
