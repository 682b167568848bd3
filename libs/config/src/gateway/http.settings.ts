import {
  Rule,
  Setting,
  duration,
  flag,
  headerName,
  list,
  pattern,
  section,
} from '../reader/index.js';

const ORIGIN = /^(\*|[a-z][a-z\d+.-]*:\/\/[^\s/*]+)$/i;

export class CorsSettings {
  /** Origins whose pages may call the gateway; `*` allows any. With none, CORS is left to the app. */
  @Setting(list(pattern(ORIGIN, 'an origin such as https://shop.example.com, with no path, or *')))
  origins: string[] = [];

  /** Request headers that those pages may send. By default, those they ask for. */
  @Setting(list(headerName())) allowedHeaders?: string[];

  /** Response headers that those pages may read. */
  @Setting(list(headerName())) exposedHeaders: string[] = [];

  /** Lets those pages send cookies. */
  @Rule<CorsSettings>(({ origins, credentials }) =>
    credentials && origins.includes('*')
      ? 'with "*", any site could act as your users. List the origins that may send cookies.'
      : undefined,
  )
  @Setting(flag())
  credentials = false;

  /** How long a browser may keep the response to a preflight request. */
  @Setting(duration(0)) maxAge = 600_000;
}

export class HttpSettings {
  /** The route of the GraphQL endpoint, under the app's global prefix. Read at start only. */
  @Setting(pattern(/^\//, 'a route that starts with /')) path = '/graphql';

  /** Answers `__schema` and `__type`. */
  @Setting(flag()) introspection = true;

  /** Shows GraphiQL to browsers. By default, unless `NODE_ENV` is `production`. */
  @Setting(flag()) graphiql?: boolean;

  /** Accepts an array of operations in one request. */
  @Setting(flag()) batching = false;

  /** Refuses uploads and WebSockets that another site's page could send with a user's cookies. */
  @Setting(flag()) csrf = true;

  /** Under `serve`, how long a client may take to send a whole request, uploads included. */
  @Setting(duration(1)) requestTimeout = 300_000;

  /** How long a client may read nothing of its response before it is dropped. */
  @Setting(duration(1)) sendTimeout = 30_000;

  /** Compresses responses for clients that accept gzip or brotli. Streams are never compressed. */
  @Setting(flag()) compression = false;

  /** How long a shutdown goes on taking operations while `/health/ready` already fails. */
  @Setting(duration(0)) shutdownDelay = 0;

  /** How long a shutdown waits for operations in progress before it cancels them. */
  @Setting(duration(0)) shutdownTimeout = 25_000;

  /** Calls from pages of other origins. */
  @Setting(section(CorsSettings)) cors = new CorsSettings();
}
