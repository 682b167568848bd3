import { Kind, parse, print, visit, type ASTNode, type GraphQLSchema } from 'graphql';
import type { SourceText } from '../../../libs/composer/src/index.js';
import type { RandomGraph } from '../../property/graph/random-graph.js';
import { ROOTS, schema } from '../../property/graph/schema.js';
import type { Random } from '../../support/random.js';

export const PROFILES = ['staff', 'partner', 'guest'];

/** The profiles that may see an element, by `Type`, `Type.member` or `Type.field.argument`. */
export type Marks = Map<string, string[]>;

export function coordinatesIn(source: GraphQLSchema): string[] {
  const membersOf = (owner: any): any[] =>
    owner.args ?? owner.getValues?.() ?? Object.values(owner.getFields?.() ?? {});
  const below = (owner: any, prefix: string): string[] => [
    prefix + owner.name,
    ...membersOf(owner).flatMap((member) => below(member, `${prefix}${owner.name}.`)),
  ];
  return Object.values(source.getTypeMap())
    .filter(({ name }) => !/^(__.*|ID|String|Int|Float|Boolean)$/.test(name))
    .flatMap((type) => below(type, ''));
}

export const COORDINATES = coordinatesIn(schema);

/**
 * Writes `@visibility` on random elements of a graph. With `vary`, subgraphs that share an element
 * mark it differently, and the marks intersect.
 */
export function markGraph(graph: RandomGraph, random: Random, vary: boolean): Marks {
  const rate = random.pick([0.01, 0.03, 0.08]);
  const someProfiles = () => PROFILES.filter(() => random.chance(0.5));
  const chosen = new Map(
    COORDINATES.filter((it) => !ROOTS.includes(it) && random.chance(rate)).map((it) => [
      it,
      someProfiles(),
    ]),
  );
  const marks: Marks = new Map();

  const mark = (node: any, ancestors: any[]) => {
    const isElement = /(Definition|TypeExtension)$/.test(node.kind) && node.name && node.directives;
    if (!isElement || node.directives.some(({ name }: any) => name.value === 'external')) return;
    if (ancestors[2]?.kind === Kind.DIRECTIVE_DEFINITION) return;
    const coordinate = [...ancestors, node].flatMap((it) => it.name?.value ?? []).join('.');
    if (!chosen.has(coordinate) || (vary && random.chance(0.2))) return;
    const profiles = vary && random.chance(0.3) ? someProfiles() : chosen.get(coordinate)!;
    const earlier = marks.get(coordinate) ?? profiles;
    marks.set(
      coordinate,
      earlier.filter((profile) => profiles.includes(profile)),
    );
    return { ...node, directives: [...node.directives, directiveFor(profiles)] };
  };
  const marked = ({ name, text }: SourceText): SourceText => ({
    name,
    text: print(
      visit(parse(text), {
        leave: (node, _key, _parent, _path, ancestors) => mark(node, [...ancestors]),
      }),
    ),
  });
  graph.definitions = graph.definitions.map((it) => ({
    ...it,
    schema: marked(it.schema),
    extensions: it.extensions?.map(marked),
  }));
  return marks;
}

function directiveFor(profiles: string[]): ASTNode {
  const { definitions } = parse(`scalar Any @visibility(profiles: ${JSON.stringify(profiles)})`);
  return (definitions[0] as any).directives[0];
}
