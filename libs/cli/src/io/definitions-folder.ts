import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile } from '../../../config/src/index.js';
import { decodeDefinition, encodeDefinition, identify } from '../../../registry/src/index.js';
import type { SchemaDefinition, StoredDefinition } from '../../../registry/src/index.js';

const folderOf = (root: string, federation: string): string =>
  join(root, encodeURIComponent(federation));

/** Exported definitions lie in `<root>/<federation>/<name>.json`, in the form that Redis holds. */
export function definitionFile(
  root: string,
  federation: string,
  definition: SchemaDefinition,
): { path: string; text: string } {
  // A version label would make the file differ at every build.
  const stored: unknown = JSON.parse(
    encodeDefinition(identify({ ...definition, version: undefined })),
  );
  const path = join(folderOf(root, federation), `${definition.name}.json`);
  return { path, text: `${JSON.stringify(stored, null, 2)}\n` };
}

export function readDefinitions(root: string, federation: string): StoredDefinition[] {
  const folder = folderOf(root, federation);
  if (!existsSync(folder)) {
    throw new Error(`${folder}: there is no such folder. Run "nest-federation export" first.`);
  }
  return readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .map((file) => join(folder, file))
    .map((path) => decodeDefinition(readTextFile(path), path).definition);
}
