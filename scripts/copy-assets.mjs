// Completes the build with what tsc does not emit: the gateway's pages, and the schematic's JSON.
// The pages go into a module, as a bundler takes code along and leaves other files behind.
import { copyFileSync, writeFileSync } from 'node:fs';
import { assets } from './assets.mjs';

const texts = await Promise.all([...assets()].map(async ([path, make]) => [path, await make()]));

writeFileSync(
  'dist/libs/gateway/src/assets.js',
  `const TEXTS = new Map(${JSON.stringify(texts)});

export async function readAsset(path) {
  if (TEXTS.has(path)) return Buffer.from(TEXTS.get(path));
  throw Object.assign(new Error('There is no such asset.'), { code: 'ENOENT' });
}
`,
);

for (const name of ['collection.json', 'nest-add.schema.json']) {
  copyFileSync(`libs/schematics/${name}`, `dist/libs/schematics/${name}`);
}
