import ts from 'typescript';

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

/** Runs a page's TypeScript and gives its exports. `scope` has what it imports or takes as given. */
export async function runExample(source: string, scope: Record<string, unknown>): Promise<any> {
  const code = ts.transpile(source, {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.CommonJS,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  });
  const given = { ...scope, exports: {}, require: () => scope };
  await new AsyncFunction(...Object.keys(given), code)(...Object.values(given));
  return given.exports;
}

/** What an example passes to `GatewayModule.forRoot` or `forRootAsync`. */
export async function optionsIn(source: string, scope: Record<string, unknown> = {}): Promise<any> {
  let options: unknown;
  const keep = (given: unknown) => (options = given);
  await runExample(source, { ...scope, GatewayModule: { forRoot: keep, forRootAsync: keep } });
  return options;
}
