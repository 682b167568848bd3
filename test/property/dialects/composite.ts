import type { Draft } from '../graph/draft.js';
import { fieldsOf, type Input, stepsOf } from '../graph/schema.js';
import { keyParts, lookupName, lookupResult } from './key-parts.js';

export function writeComposite(draft: Draft): void {
  for (const [type, { keys, fields }] of draft.piece.objects) {
    for (const key of keys) {
      const selection = key.map((path) => draft.selection(path)).join(' ');
      draft.types.get(type)!.directives.push(`@key(fields: "${selection}")`);
    }
    for (const [field, { requires }] of fields) {
      const isKey = keys.some((key) => key.includes(field));
      if (!isKey && draft.isShared(type, field))
        draft.field(type, field).directives.push('@shareable');
      if (requires) addRequirements(draft, type, field, requires);
    }
  }

  const lookups = draft.piece.lookups().map(({ type, key }) => writeLookup(draft, type, key));
  if (draft.context.random.chance(0.7)) {
    for (const { definition, resolve } of lookups) {
      draft.addRoot(definition + draft.context.random.pick([' @internal', '']), resolve);
    }
    return;
  }
  const body = lookups.map(({ definition }) => definition).join('\n  ');
  draft.definitions.push(`type Lookups @internal {\n  ${body}\n}`);
  draft.addRoot('lookups: Lookups! @internal', () => ({}));
  for (const { name, resolve } of lookups) {
    draft.resolvers.set(`Lookups.${name}`, (_, args) => resolve(args));
  }
}

function writeLookup(draft: Draft, type: string, key: string[]) {
  const { random, world } = draft.context;
  const name = lookupName(draft, type, key);
  const parts = keyParts(draft, type, key);
  const lookup = (args: string, valuesOf: (given: any) => unknown[]) => ({
    name,
    definition: `${name}(${args}): ${lookupResult(draft, type)} @lookup`,
    resolve: (given: any) => world.find([type], key, valuesOf(given)),
  });

  if (random.chance(0.25)) {
    const fields = parts.map((part) => `${part.name}: ${part.type}`).join(' ');
    const map = parts.map((part) => `${part.name}: ${part.path}`).join(', ');
    draft.definitions.push(`input ${name}Key { ${fields} }`);
    return lookup(`key: ${name}Key! @is(field: "{ ${map} }")`, (given) =>
      parts.map((part) => given.key[part.name]),
    );
  }
  if (key.every((path) => !path.includes('.')) && random.chance(0.5)) {
    const args = parts.map((part) => `${part.path}: ${part.type}`).join(', ');
    return lookup(args, (given) => key.map((field) => given[field]));
  }
  const args = parts.map((part) => `${part.name}: ${part.type} @is(field: "${part.path}")`);
  return lookup(args.join(', '), (given) => parts.map((part) => given[part.name]));
}

function addRequirements(draft: Draft, type: string, field: string, inputs: Input[]): void {
  inputs.forEach(({ path }, index) => {
    const types = stepsOf(type, path).map(([parent, name]) => String(fieldsOf(parent)[name].type));
    const leaf = draft.reference(types.at(-1));
    const throughList = types.length > 1 && types[0].startsWith('[');
    const map = throughList ? `${path.replace('.', '[')}]` : path;
    const argument = `input${index}: ${throughList ? `[${leaf}]` : leaf}`;
    draft.field(type, field).args.push(`${argument} @require(field: "${map}")`);
  });
  draft.resolvers.set(`${type}.${field}`, (thing, { input0, input1, ...args }) => {
    const supplied = inputs.map(({ path }, index) => [path, [input0, input1][index] ?? null]);
    return draft.context.world.resolve(thing, field, args, Object.fromEntries(supplied));
  });
}
