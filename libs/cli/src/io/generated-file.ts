import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { readTextFile } from '../../../config/src/index.js';

const holds = (path: string, text: string): boolean =>
  existsSync(path) && readTextFile(path) === text;

/** By renaming, so that a gateway that watches the file never reads half of it. */
export function writeGenerated(path: string, text: string): void {
  if (holds(path, text)) return checkGenerated(path, text, '');
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, text);
  renameSync(temporary, path);
  console.log(`Wrote ${relative('', path)}`);
}

/** Makes the command exit 1 unless the file holds this text. */
export function checkGenerated(path: string, text: string, remedy: string): void {
  if (holds(path, text)) return console.log(`${relative('', path)} is up to date`);
  console.error(`${relative('', path)} is ${existsSync(path) ? 'stale' : 'missing'}. ${remedy}`);
  process.exitCode = 1;
}
