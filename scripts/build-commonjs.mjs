// Makes a CommonJS copy of the built libs for Jest, which cannot require an ES module on Node 20 or
// 22. Node itself never loads it: the `module-sync` export gives `require` the ES modules.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const target = 'dist/commonjs';
const NOT_IMPORTED = /^(cli|schematics)\b/;
// jose has no CommonJS form of its own.
const jose = dirname(fileURLToPath(import.meta.resolve('jose')));
const compilerOptions = { module: 'commonjs', target: 'es2023', esModuleInterop: true };

function convert(from, to) {
  for (const file of readdirSync(from, { recursive: true })) {
    if (!file.endsWith('.js') || NOT_IMPORTED.test(file)) continue;
    const path = join(to, file);
    const joseIndex = relative(dirname(path), `${target}/jose/index.js`).replaceAll(sep, '/');
    const source = readFileSync(join(from, file), 'utf8');
    const code = ts.transpileModule(source, { compilerOptions }).outputText;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code.replace(/require\(["']jose["']\)/g, `require("${joseIndex}")`));
  }
}

rmSync(target, { recursive: true, force: true });
convert('dist/libs', target);
convert(jose, `${target}/jose`);
copyFileSync('node_modules/jose/LICENSE.md', `${target}/jose/LICENSE.md`);
writeFileSync(`${target}/package.json`, '{ "type": "commonjs" }\n');
