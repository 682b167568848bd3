import { getNullableType, isUnionType, print } from 'graphql';
import type { Draft } from '../graph/draft.js';
import { fieldsOf, INPUTS, ROOTS, schema } from '../graph/schema.js';

export function writePlain(draft: Draft): void {
  const { piece, context } = draft;
  const isWhitelist = context.random.chance(0.4);
  if (isWhitelist) {
    draft.transformations.push('@_removeRootTypes');
    for (const root of ROOTS) {
      for (const field of piece.objects.get(root)?.fields.keys() ?? []) expose(draft, root, field);
    }
  }
  for (const [type, field] of piece.delegated) delegate(draft, type, field);
  for (const name of piece.abstracts.keys()) {
    if (!isUnionType(schema.getType(name))) completeInterface(draft, name);
  }
}

function signature(type: string, field: string): string {
  return print(fieldsOf(type)[field].astNode!);
}

function boundArguments(draft: Draft, type: string, field: string): string[] {
  return fieldsOf(type)[field].args.map(({ name }) => `${draft.own(name)}: $arguments:${name}`);
}

function call(name: string, args: string[]): string {
  return args.length ? `${name}(${args.join(', ')})` : name;
}

function expose(draft: Draft, root: string, field: string): void {
  const path = call(draft.own(field), boundArguments(draft, root, field));
  const names = [field, ...fieldsOf(root)[field].args.map(({ name }) => name)];
  const isImplied =
    names.every((name) => draft.own(name) === name) && draft.context.random.chance(0.6);
  const directive = isImplied ? '@delegate' : `@delegate(path: "${path}")`;
  draft.extensions.push(`extend type ${root} { ${signature(root, field)} ${directive} }`);
}

/** Serves another subgraph's field from a query field, directly or through a second segment. */
function delegate(draft: Draft, type: string, field: string): void {
  const { random, world } = draft.context;
  const name = `${draft.piece.name}${type}${field}`;
  const inputs = (INPUTS[`${type}.${field}`] ?? [])
    .filter(({ path, currency }) => !currency && !path.includes('.'))
    .map(({ path }) => path);
  const isNested = random.chance(0.3);
  if (isNested) draft.definitions.push(`input ${name}Where { key: ID! }`);

  const parentArguments = [
    isNested ? `where: ${name}Where!` : 'key: ID!',
    ...inputs.map((path, index) => `input${index}: ${draft.reference(fieldsOf(type)[path].type)}`),
  ];
  const parentValues = [
    isNested ? 'where: { key: $fields:id }' : 'key: $fields:id',
    ...inputs.map((path, index) => `input${index}: $fields:${path}`),
  ];
  const ownArguments = fieldsOf(type)[field].args.map((arg) => draft.inputValue(arg));
  const ownValues = boundArguments(draft, type, field);
  const { type: declared } = fieldsOf(type)[field];
  const result = draft.reference(random.chance(0.5) ? declared : getNullableType(declared));
  const resolve = ({ key, where, input0, input1, ...args }: any) => {
    const supplied = inputs.map((path, index) => [path, [input0, input1][index] ?? null]);
    const thing = world.find([type], ['id'], [key ?? where.key]);
    return world.resolve(thing, field, args, Object.fromEntries(supplied));
  };

  let path: string;
  if (random.chance(0.6)) {
    draft.addRoot(`${call(name, [...parentArguments, ...ownArguments])}: ${result}`, resolve);
    path = call(name, [...parentValues, ...ownValues]);
  } else {
    draft.definitions.push(`type ${name}View { ${call('value', ownArguments)}: ${result} }`);
    draft.addRoot(`${call(name, parentArguments)}: ${name}View`, (args) => args);
    draft.resolvers.set(`${name}View.value`, (view, args) => resolve({ ...view, ...args }));
    path = `${call(name, parentValues)}.${call('value', ownValues)}`;
  }
  const target = random.chance(0.5) ? `schema: "${draft.piece.name}", ` : '';
  draft.extensions.push(
    `extend type ${type} { ${signature(type, field)} @delegate(${target}path: "${path}") }`,
  );
}

/** Declares the interface fields that some member has only by delegation. */
function completeInterface(draft: Draft, name: string): void {
  const declared = draft.piece.interfaceFields(name);
  for (const field of Object.keys(fieldsOf(name))) {
    if (!declared.includes(field)) {
      draft.extensions.push(`extend interface ${name} { ${signature(name, field)} }`);
    }
  }
}
