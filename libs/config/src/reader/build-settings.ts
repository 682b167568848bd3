import { validateSync } from 'class-validator';
import { SettingsError } from './settings.error.js';
import type { Given } from './given.js';
import { declarationsOf, fileKey } from './setting.decorator.js';
import { section, type SectionClass, type Shape } from './shape.js';

const GIVEN = Symbol('given');

/** Makes validated settings, with defaults applied, or throws with every problem found. */
export function buildSettings<Settings extends object>(
  given: Given,
  type: SectionClass<Settings>,
): Settings {
  const problems: string[] = [];
  const settings = build(given, section(type), problems);
  if (problems.length > 0) throw new SettingsError(problems);
  return (settings ?? new type()) as Settings;
}

/**
 * Where a key of a section, or an item of a list, was written, to start a message with:
 * `federations.json:7:9: GraphQLModuleOptions.Federations[0].Url`.
 */
export function placeOf(owner: object, key?: string | number): string {
  const given = (owner as { [GIVEN]?: Given })[GIVEN];
  if (!given) return 'options';
  if (given.kind === 'list') return (given.items[Number(key)] ?? given).place;
  return ((given.kind === 'object' && given.members.get(String(key))) || given).place;
}

function build(given: Given, shape: Shape, problems: string[]): unknown {
  if (given.kind === 'value') return given.value;
  if (given.kind === 'error') problems.push(`${given.place}: ${given.error}`);
  if (given.kind === 'list' && shape.kind === 'list') {
    const items = given.items.filter((item) => item.kind !== 'unset');
    const values = items.map((item) => build(item, shape.item, problems));
    return remember(values, { ...given, items });
  }
  if (given.kind === 'object' && shape.kind === 'map') {
    // No prototype: a user's key may be "constructor" or "__proto__".
    const values = Object.create(null) as Record<string, unknown>;
    for (const [key, member] of given.members) {
      if (member.kind !== 'unset') values[key] = build(member, shape.item, problems);
    }
    return remember(values, given);
  }
  if (given.kind === 'object' && shape.kind === 'section') {
    return buildSection(given, shape.type, problems);
  }
  return undefined;
}

function buildSection(
  given: Given & { kind: 'object' },
  type: SectionClass,
  problems: string[],
): object {
  const problemsBefore = problems.length;
  const declarations = declarationsOf(type);
  const settings = remember(new type(), given) as Record<string, unknown>;
  for (const [key, member] of given.members) {
    // An undeclared key holds only its error, for which any shape will do.
    const value = build(member, declarations.get(key)?.shape ?? section(type), problems);
    if (value !== undefined) settings[key] = value;
  }
  for (const [key, { required }] of declarations) {
    if (required && (given.members.get(key)?.kind ?? 'unset') === 'unset') {
      problems.push(`${given.place}: "${fileKey(key)}" is missing. Add it.`);
    }
  }
  // Rules take each key to be well formed.
  if (problems.length === problemsBefore) {
    for (const error of validateSync(settings, { forbidUnknownValues: false })) {
      const place = placeOf(settings, error.property);
      problems.push(...Object.values(error.constraints ?? {}).map((text) => `${place}: ${text}`));
    }
  }
  return settings;
}

function remember<Value extends object>(value: Value, given: Given): Value {
  return Object.defineProperty(value, GIVEN, { value: given });
}
