import {
  assertValidSchema,
  buildSchema,
  getNullableType,
  type GraphQLInputType,
  isInputObjectType,
  isListType,
} from 'graphql';
import type { SubgraphDefinition } from '../../../libs/composer/src/index.js';
import type { Service } from '../../support/engine.js';
import { Random } from '../../support/random.js';
import { writeBramble } from '../dialects/bramble.js';
import { writeComposite } from '../dialects/composite.js';
import { writeFederation } from '../dialects/federation.js';
import { writePlain } from '../dialects/plain.js';
import { writeStitching } from '../dialects/stitching.js';
import { cut } from './cut.js';
import { Draft } from './draft.js';
import type { Dialect } from './piece.js';
import { type Thing, World } from './world.js';

const WRITERS: Record<Dialect, (draft: Draft) => void> = {
  federation1: writeFederation,
  federation2: writeFederation,
  stitching: writeStitching,
  bramble: writeBramble,
  composite: writeComposite,
  plain: writePlain,
};

export const DIALECTS = Object.keys(WRITERS) as Dialect[];

export interface RandomGraph {
  world: World;
  definitions: SubgraphDefinition[];
  services: Record<string, Service>;
}

export function randomGraph(
  seed: number,
  dialects: Dialect[],
  { renames = true, contexts = true } = {},
): RandomGraph {
  const random = new Random(seed);
  const world = new World(seed, random.chance(0.5));
  const pieces = cut(random, dialects, { idsAreGlobal: world.idsAreGlobal, contexts });
  const renameRate = renames ? random.pick([0, 0.1, 0.4]) : 0;
  const graph: RandomGraph = { world, definitions: [], services: {} };

  for (const piece of pieces) {
    const draft = new Draft(piece, { random, world, pieces, renameRate });
    WRITERS[piece.dialect](draft);
    const query = draft.types.get('Query')!;
    const needsQuery = !piece.isFederation || piece.objects.has('Query');
    if (needsQuery && query.fields.size === 0)
      draft.addRoot(`${piece.name}IsUp: Boolean`, () => true);
    graph.definitions.push(definitionOf(draft));
    graph.services[piece.name] = serviceOf(draft);
  }
  return graph;
}

export function printGraph({ definitions }: RandomGraph): string {
  return definitions
    .flatMap(({ schema, extensions = [], stitch }) => [
      ...[schema, ...extensions].map(({ name, text }) => `# ${name}\n${text}`),
      ...(stitch?.length ? [`# stitch settings: ${JSON.stringify(stitch)}`] : []),
    ])
    .join('\n\n');
}

function definitionOf(draft: Draft): SubgraphDefinition {
  const { name, isFederation } = draft.piece;
  const transformations = draft.transformations.length
    ? ['extend schema', ...draft.transformations]
    : [];
  return {
    name,
    url: `http://${name}.test/graphql`,
    federated: isFederation,
    schema: { name: `${name}.graphql`, text: draft.print() },
    stitch: draft.stitch.length ? draft.stitch : undefined,
    extensions: [
      { name: `${name}.extensions.graphql`, text: draft.extensions.join('\n') },
      { name: `${name}.transformations.graphql`, text: transformations.join('\n  ') },
    ].filter(({ text }) => text !== ''),
  };
}

function serviceOf(draft: Draft): Service {
  if (draft.piece.isFederation) {
    const entities = [...draft.piece.objects].filter(([, { keys }]) => keys.length > 0);
    const members = entities.map(([type]) => draft.own(type)).join(' | ');
    draft.definitions.push('scalar _Any', `union _Entity = ${members}`);
    draft.types.get('Query')!.extraFields.push('_entities(representations: [_Any!]!): [_Entity]!');
  }
  const sdl = draft.print().replace(/^extend schema.*|^extend /gm, '');
  const schema = buildSchema(sdl, { assumeValidSDL: true, noLocation: true });
  assertValidSchema(schema);

  return {
    schema,
    typeResolver: ({ type }: Thing) => draft.own(draft.piece.objects.has(type) ? type : 'Product'),
    fieldResolver: (parent, ownArguments, _, { parentType, fieldName }) => {
      const type = draft.publicName(parentType.name);
      const field = draft.publicName(fieldName);
      const args = inPublicNames(draft, ownArguments, parentType.getFields()[fieldName].args);
      const thing = parent ?? { type, index: 0 };
      const resolver = draft.resolvers.get(`${type}.${field}`);
      return resolver ? resolver(thing, args) : draft.context.world.resolve(thing, field, args);
    },
  };
}

function inPublicNames(
  draft: Draft,
  values: any,
  definitions: readonly { name: string; type: GraphQLInputType }[],
): unknown {
  const convert = (value: any, wrapped: GraphQLInputType): unknown => {
    const type = getNullableType(wrapped);
    if (value === null) return null;
    if (isListType(type)) return value.map((item: unknown) => convert(item, type.ofType));
    return isInputObjectType(type)
      ? inPublicNames(draft, value, Object.values(type.getFields()))
      : value;
  };
  return Object.fromEntries(
    definitions
      .filter(({ name }) => values[name] !== undefined)
      .map(({ name, type }) => [draft.publicName(name), convert(values[name], type)]),
  );
}
