import type { ValueTemplate } from '../../../supergraph/src/index.js';
import { Scanner } from './scanner.js';

/** Reads the template of `@stitch`: `keys: { maker: $.maker.id }, depot: 'north'`. */
export function parseStitchArguments(text: string): Map<string, ValueTemplate> {
  const scanner = new Scanner(text);
  const entries = scanner.entries(scanner.takes('(') ? ')' : undefined, () => {
    scanner.expect('.');
    return scanner.fieldPath();
  });
  scanner.expectEnd();
  return new Map(entries.map(({ name, value }) => [name, value]));
}
