// The files that the gateway serves to browsers: the console and GraphiQL. Their libraries are
// bundled or copied in, each with its licence, which spares users the packages that hold them.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

/** By the prefix of their files' paths. */
const FOLDERS = { '': 'libs/gateway/assets', 'console/': 'libs/console/public' };
const PREBUILT = {
  'console/styles/uplot.css': ['uplot', 'dist/uPlot.min.css'],
  'graphiql/graphiql.css': ['graphiql', 'dist/style.css'],
  'graphiql/graphiql.js': ['graphiql', 'dist/index.umd.js'],
  'graphiql/graphql-ws.js': ['graphql-ws', 'umd/graphql-ws.min.js'],
  'graphiql/react.js': ['react', 'umd/react.production.min.js'],
  'graphiql/react-dom.js': ['react-dom', 'umd/react-dom.production.min.js'],
};

/** For each asset's path, a function that gives its text. */
export function assets() {
  const makers = new Map([['console/core/main.js', bundleConsole]]);
  for (const [prefix, name] of Object.entries(FOLDERS)) {
    const folder = join(root, name);
    for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
      if (!entry.isFile()) continue;
      const file = join(entry.parentPath, entry.name);
      const path = prefix + relative(folder, file).replaceAll(sep, '/');
      makers.set(path, () => readFileSync(file, 'utf8'));
    }
  }
  for (const [path, [name, file]] of Object.entries(PREBUILT)) {
    makers.set(path, () => {
      const code = readPackage(name, file).replace(/^\/\/# sourceMappingURL=.*$/m, '');
      return licenceOf(name) + code;
    });
  }
  return makers;
}

async function bundleConsole() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['libs/console/src/app/main.ts'],
    bundle: true,
    format: 'esm',
    target: 'es2023',
    minify: true,
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  const packageOf = (file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? [];
  const bundled = Object.keys(metafile.inputs).flatMap(packageOf);
  // A package's prebuilt file may have its dependencies inside it.
  const dependenciesOf = (name) =>
    Object.keys(JSON.parse(readPackage(name, 'package.json')).dependencies ?? {});
  const names = new Set([...bundled, ...bundled.flatMap(dependenciesOf)].sort());
  return [...names].map(licenceOf).join('') + outputFiles[0].text;
}

function licenceOf(name) {
  const file = readdirSync(join(root, 'node_modules', name)).find((it) => /^licen[cs]e/i.test(it));
  if (!file) throw new Error(`The package ${name} has no licence file to ship with its code.`);
  return `/*! ${name}\n\n${readPackage(name, file)}*/\n`;
}

function readPackage(name, file) {
  return readFileSync(join(root, 'node_modules', name, file), 'utf8');
}
