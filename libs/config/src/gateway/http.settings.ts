import {
  Setting,
  duration,
  flag,
  headerName,
  list,
  pattern,
  section,
  text,
} from '../reader/index.js';

export class CorsSettings {
  /** Origins whose pages may call the gateway; `*` allows any. With none, CORS is left to the app. */
  @Setting(list(text())) origins: string[] = [];

  /** Request headers that those pages may send. By default, those they ask for. */
  @Setting(list(headerName())) allowedHeaders?: string[];

  /** Response headers that those pages may read. */
  @Setting(list(headerName())) exposedHeaders: string[] = [];

  /** Lets those pages send cookies. */
  @Setting(flag()) credentials = false;

  /** How long a browser may keep the answer to a preflight request. */
  @Setting(duration(0)) maxAge = 600_000;
}

export class HttpSettings {
  /** The route of the GraphQL endpoint. */
  @Setting(pattern(/^\//, 'a route that starts with /')) path = '/graphql';

  /** Answers `__schema` and `__type`. */
  @Setting(flag()) introspection = true;

  /** Shows GraphiQL to browsers. By default, unless `NODE_ENV` is `production`. */
  @Setting(flag()) graphiql?: boolean;

  /** Accepts an array of operations in one request. */
  @Setting(flag()) batching = false;

  /** Refuses mutations and uploads that a browser would send with no preflight request. */
  @Setting(flag()) csrf = true;

  /** Calls from pages of other origins. */
  @Setting(section(CorsSettings)) cors = new CorsSettings();
}
