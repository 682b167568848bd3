import type { TemplateEntry, ValueTemplate } from '../../../supergraph/src/index.js';
import { Scanner } from './scanner.js';

/**
 * Reads the `field` of `@is` and `@require`: `size.weight`, `{ w: size.weight id }`, `parts[id]`,
 * `weight(unit: KG)`, `<Book>.isbn | <Film>.upc`, and Fusion 14's `size { weight }`.
 */
export function parseSelectionMap(text: string): ValueTemplate {
  const scanner = new Scanner(text);
  const value = alternatives(scanner);
  scanner.expectEnd();
  return value;
}

function alternatives(scanner: Scanner): ValueTemplate {
  scanner.takes('|');
  const items = [selection(scanner)];
  while (scanner.takes('|')) items.push(selection(scanner));
  return items.length === 1 ? items[0] : { kind: 'first', items };
}

function selection(scanner: Scanner): ValueTemplate {
  if (scanner.takes('{'))
    return { kind: 'object', fields: scanner.until('}', () => entry(scanner)) };
  let on: string[] | undefined;
  if (scanner.takes('<')) {
    on = [scanner.name()];
    scanner.expect('>');
    scanner.expect('.');
  }
  const name = scanner.name();
  if (name === '__typename') return { kind: 'typename' };
  return {
    kind: 'field',
    name,
    on,
    arguments: scanner.arguments(),
    select: scanner.nested(() => below(scanner)),
  };
}

function below(scanner: Scanner): ValueTemplate | undefined {
  if (scanner.takes('.') || scanner.sees('<')) return selection(scanner);
  if (scanner.sees('{')) {
    const object = selection(scanner);
    return object.kind === 'object' && object.fields.length === 1 ? object.fields[0].value : object;
  }
  if (!scanner.takes('[')) return undefined;
  // Lists are mapped wherever they are met, so brackets only group.
  const item = scanner.nested(() => (scanner.sees('[') ? below(scanner) : alternatives(scanner)));
  scanner.expect(']');
  return item;
}

function entry(scanner: Scanner): TemplateEntry {
  const name = scanner.name();
  if (scanner.takes(':')) return { name, value: alternatives(scanner) };
  return {
    name,
    value: { kind: 'field', name, arguments: scanner.arguments(), select: below(scanner) },
  };
}
