/** Express's list of middleware, which is not part of its documented API. */
export interface HasRouter<Middleware> {
  readonly router: { readonly stack: { readonly name: string; handle: Middleware }[] };
}

/** The names of body-parser's functions, by which Nest too recognises them. */
const BODY_PARSERS = new Set(['jsonParser', 'urlencodedParser', 'textParser', 'rawParser']);

/** Replaces each body parser that the app has registered with what `wrap` makes of it. */
export function wrapBodyParsers<Middleware>(
  app: HasRouter<Middleware>,
  wrap: (parser: Middleware) => Middleware,
): void {
  for (const layer of app.router.stack) {
    if (BODY_PARSERS.has(layer.name)) layer.handle = wrap(layer.handle);
  }
}
