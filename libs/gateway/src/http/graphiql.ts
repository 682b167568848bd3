import { Injectable } from '@nestjs/common';
import { GatewaySettingsHost, RequestError } from '../core/index.js';
import type { Exchange } from './exchange.js';

const PAGE = 'index.html';
const SCRIPT = 'text/javascript; charset=utf-8';
const TYPES_BY_FILE: ReadonlyMap<string, string> = new Map([
  [PAGE, 'text/html; charset=utf-8'],
  ['graphiql.css', 'text/css; charset=utf-8'],
  ['graphiql.js', SCRIPT],
  ['graphql-ws.js', SCRIPT],
  ['react.js', SCRIPT],
  ['react-dom.js', SCRIPT],
  ['start.js', SCRIPT],
]);

/** Serves GraphiQL from the GraphQL route itself, so that it works behind any prefix or proxy. */
@Injectable()
export class Graphiql {
  private readonly shownByDefault = process.env.NODE_ENV !== 'production';

  constructor(private readonly settings: GatewaySettingsHost) {}

  /** The file that a GET request asks for, if any: `?graphiql=<file>`, or the page. */
  fileFor(url: string, acceptsHtml: boolean): string | undefined {
    if (!(this.settings.current.http.graphiql ?? this.shownByDefault)) return undefined;
    return /\?graphiql=([\w.-]+)$/.exec(url)?.[1] ?? (acceptsHtml ? PAGE : undefined);
  }

  async send(exchange: Exchange, file: string): Promise<void> {
    const type = TYPES_BY_FILE.get(file);
    if (!type) throw new RequestError(404, 'NOT_FOUND', 'GraphiQL has no such file.');
    const { readAsset } = await import('../assets.js');
    const content = await readAsset(`graphiql/${file}`);
    exchange.addHeaders(
      file === PAGE
        ? { 'cache-control': 'no-cache', vary: 'Accept', 'x-frame-options': 'SAMEORIGIN' }
        : { 'cache-control': 'max-age=3600' },
    );
    exchange.send(200, type, content);
  }
}
