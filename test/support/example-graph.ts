import { expect } from '@jest/globals';
import { buildASTSchema, concatAST, isTypeExtensionNode, Kind, parse } from 'graphql';
import {
  compose,
  type ComposeOptions,
  type Diagnostic,
  type SubgraphDefinition,
} from '../../libs/composer/src/index.js';
import { composeOrThrow, EngineGateway, type Request } from './engine.js';

export interface Example extends Pick<SubgraphDefinition, 'stitch' | 'federated' | 'dialect'> {
  sdl: string;
  /** The text of an extension file, which may hold transformations. */
  extend?: string;
  /** Root fields, as graphql-js takes them: values, or functions of the arguments. */
  root?: Record<string, unknown>;
  /** Federation's reference resolvers, by type name. */
  entities?: Record<string, (representation: any) => unknown>;
}

/** By subgraph name, in order of seniority. */
export type Examples = Record<string, Example | string>;

export const NO_ROOTS = 'extend schema @_removeRootTypes';
export const STITCH = 'directive @stitch(key: String!) repeatable on FIELD_DEFINITION';

const DIRECTIVES =
  `key external requires provides shareable override inaccessible interfaceObject tag
  extends composeDirective context fromContext cacheTag authenticated requiresScopes policy`.split(
    /\s+/,
  );

/** A Federation 2 schema that imports the directives it uses. */
export function federation2(sdl: string): string {
  const imports = DIRECTIVES.filter((name) => sdl.includes(`@${name}`)).map((name) => `"@${name}"`);
  return `extend schema @link(url: "https://specs.apollo.dev/federation/v2.7", import: [${imports}])\n${sdl}`;
}

export function definitionsOf(examples: Examples): SubgraphDefinition[] {
  return entriesOf(examples).map(([name, { sdl, extend, stitch, federated, dialect }]) => ({
    name,
    url: `http://${name}.test/graphql`,
    schema: { name: `${name}.graphql`, text: sdl },
    extensions: extend ? [{ name: `${name}.extensions.graphql`, text: extend }] : [],
    stitch,
    federated,
    dialect,
  }));
}

export class ExampleGateway extends EngineGateway {
  constructor(supergraph: EngineGateway['supergraph'], examples: Examples) {
    const services = entriesOf(examples).map(([name, example]) => [name, serviceOf(example)]);
    super(supergraph, Object.fromEntries(services));
  }

  /** The data of an answer that must have no errors. */
  async data(query: string, request: Omit<Request, 'query'> = {}): Promise<any> {
    const { data, errors } = await this.execute({ query, ...request });
    expect({ errors, faults: this.faults }).toEqual({ errors: undefined, faults: [] });
    return data;
  }

  /** The subgraphs that the latest request called, in order. */
  get called(): string[] {
    return this.calls.map(({ subgraph }) => subgraph);
  }

  fieldsOf(typeName: string): string[] {
    return Object.keys((this.supergraph.schema.getType(typeName) as any).getFields()).sort();
  }

  get typeNames(): string[] {
    const isBuiltIn = (name: string) => /^(__.*|ID|String|Int|Float|Boolean)$/.test(name);
    return Object.keys(this.supergraph.schema.getTypeMap())
      .filter((name) => !isBuiltIn(name))
      .sort();
  }
}

export function gatewayOf(examples: Examples, options?: ComposeOptions): ExampleGateway {
  return new ExampleGateway(composeOrThrow(definitionsOf(examples), options), examples);
}

/** The errors of a composition that must fail, each of which must have a code and a remedy. */
export function refusalOf(examples: Examples, options?: ComposeOptions): Diagnostic[] {
  const { supergraph, diagnostics } = compose(definitionsOf(examples), options);
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  expect({ composed: supergraph !== undefined }).toEqual({ composed: false });
  expect(errors).not.toEqual([]);
  for (const error of errors) {
    expect(error).toMatchObject({
      code: expect.stringMatching(/^[A-Z][A-Z_]+$/),
      remedy: expect.stringMatching(/\w/),
    });
  }
  return errors;
}

/** Expects a refusal that blames a subgraph and names the element at fault. */
export function expectRefusal(examples: Examples, subgraph: string, element: string): void {
  const errors = refusalOf(examples).filter((error) => error.subgraph === subgraph);
  expect(errors.map(({ coordinate, message }) => `${coordinate} ${message}`).join('\n')).toContain(
    element,
  );
}

function entriesOf(examples: Examples): [string, Example][] {
  return Object.entries(examples).map(([name, example]) => [
    name,
    typeof example === 'string' ? { sdl: example } : example,
  ]);
}

function serviceOf({ sdl, root, entities = {} }: Example) {
  const entityTypes = Object.keys(entities).filter((name) => !sdl.includes(`interface ${name} `));
  const federation = `scalar _Any  union _Entity = ${entityTypes.join(' | ')}
    extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
  const { definitions } = concatAST([
    parse(sdl),
    ...(entityTypes.length ? [parse(federation)] : []),
  ]);

  // Federation lets a subgraph extend a type that it does not define.
  const defined = new Set(
    definitions.filter((node) => !isTypeExtensionNode(node)).map((node: any) => node.name?.value),
  );
  const completed = definitions.map((node) => {
    if (node.kind !== Kind.OBJECT_TYPE_EXTENSION || defined.has(node.name.value)) return node;
    defined.add(node.name.value);
    return { ...node, kind: Kind.OBJECT_TYPE_DEFINITION } as const;
  });
  const _entities = ({ representations }: any) =>
    representations.map((representation: any) => {
      const found = entities[representation.__typename](representation);
      return found && { ...representation, ...found };
    });
  return {
    schema: buildASTSchema(
      { kind: Kind.DOCUMENT, definitions: completed },
      { assumeValidSDL: true },
    ),
    rootValue: { ...root, _entities },
  };
}
