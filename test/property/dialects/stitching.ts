import type { Draft } from '../graph/draft.js';
import { keyParts, lookupName, lookupResult } from './key-parts.js';

export function writeStitching(draft: Draft): void {
  const { random } = draft.context;
  if (random.chance(0.5)) {
    draft.definitions.push(
      'directive @stitch(key: String!, arguments: String, typeName: String) repeatable on FIELD_DEFINITION',
    );
  }
  const covered = random.chance(0.5) ? addAbstractResolver(draft) : [];
  const inSettings = random.chance(0.2);
  for (const { type, key } of draft.piece.lookups()) {
    if (key[0] !== 'id' || !covered.includes(type)) addResolver(draft, type, key, inSettings);
  }
}

function addResolver(draft: Draft, type: string, key: string[], inSettings: boolean): void {
  const { random, world } = draft.context;
  const fieldName = lookupName(draft, type, key);
  const parts = keyParts(draft, type, key);
  const isList = random.chance(0.6);
  const wrap = (item: string) => (isList ? `[${item}]!` : item);
  let args: string;
  let template: string | undefined;
  let valuesOf: (args: any) => unknown[][];

  if (key.length === 1 && random.chance(0.6)) {
    args = `key: ${wrap(parts[0].type)}`;
    valuesOf = (given) => [given.key].flat().map((value) => [value]);
  } else if (isList || random.chance(0.5)) {
    const fields = parts.map((part) => `${part.name}: ${part.type}`).join(' ');
    draft.definitions.push(`input ${fieldName}Key { ${fields} }`);
    args = `key: ${wrap(`${fieldName}Key!`)}, source: String!`;
    template = `key: { ${parts.map(({ name, path }) => `${name}: $.${path}`).join(', ')} }, source: 'a.b'`;
    valuesOf = (given) => {
      if (given.source !== 'a.b') world.violation(`${fieldName} got the constant ${given.source}`);
      return [given.key].flat().map((item) => parts.map(({ name }) => item[name]));
    };
  } else {
    args = parts.map((part) => `${part.name}: ${part.type}`).join(', ');
    template = parts.map(({ name, path }) => `${name}: $.${path}`).join(', ');
    valuesOf = (given) => [parts.map(({ name }) => given[name])];
  }

  const keyText = draft.selection(...key);
  const directive = ` @stitch(key: "${keyText}"${template ? `, arguments: "${template}"` : ''})`;
  if (inSettings) draft.stitch.push({ fieldName, key: keyText, arguments: template });
  const definition = `${fieldName}(${args}): ${wrap(lookupResult(draft, type))}`;
  draft.addRoot(inSettings ? definition : definition + directive, (given) => {
    const found = valuesOf(given).map((values) => world.find([type], key, values));
    return isList ? found : found[0];
  });
}

/** One resolver for all members of an abstract type. Returns the types that it serves. */
function addAbstractResolver(draft: Draft): string[] {
  const { piece, context } = draft;
  const byId = piece.lookups().filter(({ key }) => key[0] === 'id');
  const candidates = [...piece.abstracts].filter(([, members]) =>
    [...members].every((member) => byId.some(({ type }) => type === member)),
  );
  if (candidates.length === 0) return [];

  const [abstract, members] = context.random.pick(candidates);
  const id = draft.own('id');
  const name = `${piece.name}${abstract}s`;
  const template = `keys: { value: $.${id}, kind: $.__typename }`;
  const limits = context.random.chance(0.5)
    ? ['']
    : [...members].map((member) => `, typeName: "${draft.own(member)}"`);
  const directives = limits.map(
    (limit) => `@stitch(key: "${id}", arguments: "${template}"${limit})`,
  );
  draft.definitions.push(`input ${name}Key { value: ID! kind: String! }`);
  draft.addRoot(
    `${name}(keys: [${name}Key!]!): [${draft.own(abstract)}]! ${directives.join(' ')}`,
    ({ keys }) =>
      keys.map(({ value, kind }: any) => {
        const types = [...members].filter((member) => draft.own(member) === kind);
        return context.world.find(types, ['id'], [value]);
      }),
  );
  return [...members];
}
