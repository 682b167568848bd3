// Completes the build with what tsc does not emit: the gateway's pages, and the prebuilt files of
// GraphiQL. Copying those spares users the hundred packages that GraphiQL and React depend on.
// They go into a module, as a bundler takes code along and leaves other files behind.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

const folder = 'libs/gateway/assets';
const graphiqlFiles = {
  'graphiql.css': ['graphiql', 'dist/style.css'],
  'graphiql.js': ['graphiql', 'dist/index.umd.js'],
  'graphql-ws.js': ['graphql-ws', 'umd/graphql-ws.min.js', 'LICENSE.md'],
  'react.js': ['react', 'umd/react.production.min.js'],
  'react-dom.js': ['react-dom', 'umd/react-dom.production.min.js'],
};

const texts = new Map();

for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
  if (!entry.isFile()) continue;
  const path = join(entry.parentPath, entry.name);
  texts.set(relative(folder, path).replaceAll(sep, '/'), readFileSync(path, 'utf8'));
}

for (const [name, [source, file, licence = 'LICENSE']] of Object.entries(graphiqlFiles)) {
  const read = (path) => readFileSync(`node_modules/${source}/${path}`, 'utf8');
  const code = read(file).replace(/^\/\/# sourceMappingURL=.*$/m, '');
  texts.set(`graphiql/${name}`, `/*! ${source}\n\n${read(licence)}*/\n${code}`);
}

writeFileSync(
  'dist/libs/gateway/src/assets.js',
  `const TEXTS = new Map(${JSON.stringify([...texts])});

export async function readAsset(path) {
  if (TEXTS.has(path)) return Buffer.from(TEXTS.get(path));
  throw Object.assign(new Error('There is no such asset.'), { code: 'ENOENT' });
}
`,
);

for (const name of ['collection.json', 'nest-add.schema.json']) {
  copyFileSync(`libs/schematics/${name}`, `dist/libs/schematics/${name}`);
}
