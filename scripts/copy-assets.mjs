// Completes the build with what tsc does not emit: the gateway's pages, and the prebuilt files of
// GraphiQL. Copying those spares users the hundred packages that GraphiQL and React depend on.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';

const target = 'dist/libs/gateway/assets';
const graphiqlFiles = {
  'graphiql.css': ['graphiql', 'dist/style.css'],
  'graphiql.js': ['graphiql', 'dist/index.umd.js'],
  'graphql-ws.js': ['graphql-ws', 'umd/graphql-ws.min.js', 'LICENSE.md'],
  'react.js': ['react', 'umd/react.production.min.js'],
  'react-dom.js': ['react-dom', 'umd/react-dom.production.min.js'],
};

cpSync('libs/gateway/assets', target, { recursive: true });

for (const [name, [source, file, licence = 'LICENSE']] of Object.entries(graphiqlFiles)) {
  const read = (path) => readFileSync(`node_modules/${source}/${path}`, 'utf8');
  const code = read(file).replace(/^\/\/# sourceMappingURL=.*$/m, '');
  writeFileSync(`${target}/graphiql/${name}`, `/*! ${source}\n\n${read(licence)}*/\n${code}`);
}
