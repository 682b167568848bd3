interface AssetsScript {
  readonly assets: () => ReadonlyMap<string, () => string | Promise<string>>;
}

/**
 * Reads a file that the gateway serves to browsers. Run from source, this makes it on each call. The
 * build replaces this module with one that holds the files themselves (`scripts/copy-assets.mjs`).
 * That one is large: import it only dynamically.
 */
export async function readAsset(path: string): Promise<Buffer> {
  const script = new URL('../../../scripts/assets.mjs', import.meta.url);
  const { assets } = (await import(script.href)) as AssetsScript;
  const make = assets().get(path);
  if (!make) throw Object.assign(new Error('There is no such asset.'), { code: 'ENOENT' });
  return Buffer.from(await make());
}
