import { searchOf } from './route.js';

const RECONNECT_MS = 2000;

/** Relative to the page, to work under a proxy's prefix; `fetch` refuses a URL with a password. */
export function apiUrl(name, params = {}) {
  return new URL(`console/api/${name}${searchOf(params)}`, location.origin + location.pathname);
}

export function get(name, params) {
  return request(apiUrl(name, params));
}

export function post(name, body) {
  const headers = { 'content-type': 'application/json' };
  return request(apiUrl(name), { method: 'POST', headers, body: JSON.stringify(body) });
}

/** Calls `onChange` on each connection and each change, and `onLost` when the connection ends. */
export function watch({ onChange, onLost }) {
  let source;
  let timer;
  const connect = () => {
    clearTimeout(timer);
    source?.close();
    // A browser opens six connections to a host, which tabs in the background must not use up.
    if (document.hidden) return;
    source = new EventSource(apiUrl('events'));
    source.onopen = source.onmessage = () => onChange();
    source.onerror = () => {
      source.close();
      onLost();
      timer = setTimeout(connect, RECONNECT_MS);
    };
  };
  document.addEventListener('visibilitychange', connect);
  connect();
}

async function request(url, options) {
  const response = await fetch(url, options).catch((cause) => {
    throw new Error('The gateway cannot be reached.', { cause });
  });
  const body = await response.json().catch(() => undefined);
  if (response.ok && body !== undefined) return body;
  throw new Error(body?.message ?? `The gateway answered with status ${response.status}.`);
}
