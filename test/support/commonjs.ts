import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/**
 * Loads a CommonJS package that requires Nest's ES modules, which Jest can do only on Node 24. The
 * package's own files are run here, and get the copies of Nest that the test has imported.
 */
export async function requireWithNest(name: string): Promise<any> {
  const loaded = new Map<string, unknown>([
    ['@nestjs/common', await import('@nestjs/common')],
    ['@nestjs/core', await import('@nestjs/core')],
  ]);
  const load = (file: string): unknown => {
    if (loaded.has(file)) return loaded.get(file);
    const exports = {};
    loaded.set(file, exports);
    const usual = createRequire(file);
    const require = (id: string) =>
      id.startsWith('.') ? load(usual.resolve(id)) : (loaded.get(id) ?? usual(id));
    new Function('exports', 'require', readFileSync(file, 'utf8'))(exports, require);
    return exports;
  };
  return load(createRequire(import.meta.url).resolve(name));
}
