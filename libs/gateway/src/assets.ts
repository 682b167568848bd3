import { readFile } from 'node:fs/promises';

/**
 * Reads a file that the build copied to the gateway's `assets` folder. Import this module only
 * dynamically: jest in a CommonJS app cannot load one that holds `import.meta`.
 */
export function readAsset(path: string): Promise<Buffer> {
  return readFile(new URL(`../assets/${path}`, import.meta.url));
}
