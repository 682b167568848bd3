import { readFile } from 'node:fs/promises';

/**
 * Reads a file of the gateway's `assets` folder. The build replaces this module with one that holds
 * the files themselves (`scripts/copy-assets.mjs`). That one is large: import it only dynamically.
 */
export function readAsset(path: string): Promise<Buffer> {
  return readFile(new URL(`../assets/${path}`, import.meta.url));
}
