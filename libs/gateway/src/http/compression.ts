import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';

export type Encoding = 'br' | 'gzip';

/** A shorter body fits in one packet anyway. */
export const MIN_COMPRESSED_LENGTH = 1024;
/** The default, 11, is meant for files that are compressed once. */
const BROTLI_OPTIONS = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } };

/** The encoding that an Accept-Encoding header likes best, unless that is none. */
export function preferredEncoding(header: string | string[] = ''): Encoding | undefined {
  const weights = new Map<string, number>();
  for (const entry of String(header).toLowerCase().split(',')) {
    const [name, ...parameters] = entry.split(';').map((part) => part.trim());
    const weight = parameters.find((parameter) => parameter.startsWith('q='));
    weights.set(name, weight === undefined ? 1 : Number(weight.slice(2)) || 0);
  }
  const weightOf = (name: string): number => weights.get(name) ?? weights.get('*') ?? 0;
  const best = weightOf('br') >= weightOf('gzip') ? 'br' : 'gzip';
  return weightOf(best) > 0 && weightOf(best) >= weightOf('identity') ? best : undefined;
}

export function compress(body: string | Buffer, encoding: Encoding): Promise<Buffer> {
  return encoding === 'br'
    ? promisify(brotliCompress)(body, BROTLI_OPTIONS)
    : promisify(gzip)(body);
}
