// Fails if files or folders import each other in a circle, even for types alone.
// Usage: node scripts/check-cycles.mjs [folder]
//
// Within each folder, its files and subfolders must form no cycle, where a subfolder imports all
// that its files do. dependency-cruiser's rule for folders misses a cycle through a nested one.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';

const [root = 'libs'] = process.argv.slice(2);

/** For each file or folder, the siblings that it imports, each with one import as the evidence. */
const importsBySibling = new Map();

for (const name of readdirSync(root, { recursive: true }).sort()) {
  if (!name.endsWith('.ts') || name.endsWith('.spec.ts')) continue;
  const file = join(root, name);
  for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
    if (fileName.startsWith('.'))
      addImport(file, join(dirname(file), fileName.replace(/js$/, 'ts')));
  }
}

const finished = new Set();
for (const sibling of importsBySibling.keys()) visit(sibling, []);

function addImport(file, imported) {
  const [from, to] = [file.split(sep), imported.split(sep)];
  const depth = from.findIndex((part, index) => part !== to[index]) + 1 || from.length;
  const [source, target] = [from, to].map((parts) => parts.slice(0, depth).join(sep));
  const targets = importsBySibling.get(source) ?? new Map();
  if (!targets.has(target)) targets.set(target, `${file} imports ${imported}`);
  importsBySibling.set(source, targets);
}

function visit(sibling, path) {
  if (finished.has(sibling)) return;
  if (path.includes(sibling)) return report([...path.slice(path.indexOf(sibling)), sibling]);
  for (const target of importsBySibling.get(sibling)?.keys() ?? []) {
    visit(target, [...path, sibling]);
  }
  finished.add(sibling);
}

function report(cycle) {
  const evidence = cycle.slice(1).map((to, index) => importsBySibling.get(cycle[index]).get(to));
  console.error([`Import cycle: ${cycle.join(' -> ')}`, ...evidence].join('\n  '));
  process.exitCode = 1;
}
