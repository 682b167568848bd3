import { afterEach, expect, it } from '@jest/globals';
import { ApolloDriver, ApolloFederationDriver } from '@nestjs/apollo';
import {
  Args,
  ArgsType,
  Directive,
  Field,
  InputType,
  Int,
  InterfaceType,
  Mutation,
  ObjectType,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { buildSchema, parse, print } from 'graphql';
import { withCodeCosts } from '../../libs/registry/src/index.js';
import { Cost, definitionsOf, ListSize } from '../../libs/subgraph/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { Services } from '../subgraph/service.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

@InterfaceType()
abstract class Priced {
  @Field(() => Int, { complexity: 3 }) price: number;
  @ListSize({ assumedSize: 4 }) @Field(() => [Int], { complexity: 1 }) earlierPrices: number[];
}

@Cost(2)
@ObjectType({ implements: () => Priced })
class Item {
  @Field(() => Int, { complexity: 0.5, name: 'stock' }) inStock: number;
  @Field(() => Int, { complexity: () => 99 }) rank: number;
  @Cost(6) @Field(() => Int, { complexity: 99 }) rating: number;
}

@InputType()
class Filter {
  @Cost(20) @Field(() => String, { nullable: true }) text?: string;
}

@ArgsType()
class Page {
  @Field(() => Int) first: number;
  @Cost(40) @Field(() => Boolean, { nullable: true }) sorted?: boolean;
  @Field(() => Filter, { nullable: true }) filter?: Filter;
}

@Resolver(() => Item)
class Items {
  @ListSize({ slicingArguments: ['first'] })
  @Query(() => [Item])
  items(@Args({ type: () => Page }) page: Page) {
    return Array(page.first).fill({ price: 1 });
  }

  @Query(() => Priced, { nullable: true, complexity: 0 }) cheapest() {}
  @Mutation(() => Int, { nullable: true, complexity: 30 }) restock() {}
  @ResolveField(() => Int, { nullable: true, complexity: 7 }) sales() {}
}

@Resolver()
class Written {
  @Directive('@cost(weight: 5)') @Query(() => Int, { nullable: true, complexity: 99 }) total() {}
}

const ESTIMATES = {
  '{ items(first: 2) { price stock rank rating sales } }': 2 * (2 + 3 + 1 + 0 + 6 + 7),
  '{ items(first: 1, sorted: true, filter: { text: "a" }) { rank } }': 2 + 40 + 1 + 20,
  '{ cheapest { price earlierPrices } }': 3 + 4,
  'mutation { restock }': 10 + 30,
};

const use = closeAfterEach();
const services = new Services();
afterEach(() => services.close());

async function expectEstimates(gateway: TestGateway, estimates: Record<string, number>) {
  for (const [query, cost] of Object.entries(estimates)) {
    const { errors } = await gateway.query(query);
    expect([query, errors[0].extensions['cost.estimated']]).toEqual([query, cost]);
  }
}

const settings = { Cost: { Max: 0 } };
const buildSchemaOptions = { orphanedTypes: [Item] };
const earlyLink = { importUrl: 'https://specs.apollo.dev/federation/v2.3', directives: ['@key'] };

it.each([
  ['a plain service', ApolloDriver, true],
  ['Federation 1', ApolloFederationDriver, true],
  ['Federation 2', ApolloFederationDriver, { federation: 2 }],
  ['Federation 2.3', ApolloFederationDriver, { federation: { version: 2, ...earlyLink } }],
])('publishes the costs of %s, and leaves its own schema alone', async (name, driver, file) => {
  const isImported = name === 'Federation 2';
  const { app, url, query } = await services.start({
    graphql: { driver, autoSchemaFile: file, buildSchemaOptions },
    providers: isImported ? [Items, Written] : [Items],
  });
  const [{ definition }] = await definitionsOf(app);
  const subgraphs = [{ name: 'orders', url, sdl: definition.document }];
  const gateway = await use(startGateway({ subgraphs, settings }));
  await expectEstimates(gateway, { ...ESTIMATES, ...(isImported && { '{ total }': 5 }) });
  expect(gateway.log()).not.toMatch(/@cost|@listSize/);
  expect(await query('{ items(first: 1) { price } }')).toEqual({ data: { items: [{ price: 1 }] } });
  expect(services.log.filter((line) => line.includes('"complexity"'))).toEqual([
    expect.stringContaining('ignore that of Item.rank.'),
  ]);
});

it("counts the costs of the gateway's own resolvers", async () => {
  const options = { buildSchemaOptions };
  const gateway = await use(startGateway({ providers: [Items], settings, options }));
  await expectEstimates(gateway, ESTIMATES);
  expect(gateway.log()).toContain('ignore that of Item.rank.');
});

it.each([
  ['', '@cost(weight: 3)', []],
  [
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: [{ name: "@cost", as: "@price" }])',
    '@price(weight: 3)',
    [],
  ],
  ['directive @cost(complexity: Int) on FIELD_DEFINITION', '', ['has a @cost of its own']],
])('minds what else the schema says: %s', (preamble, directive, expected) => {
  const schema = buildSchema('type Query { a: Int }');
  schema.getQueryType()!.getFields().a.extensions = { complexity: 3 };
  const warnings: string[] = [];
  const document = parse(`${preamble} type Query { a: Int }`);
  const sdl = print(withCodeCosts(document, schema, (text) => warnings.push(text)));
  expect(sdl).toContain(`${`a: Int ${directive}`.trim()}\n`);
  expect(warnings).toEqual(expected.map((text) => expect.stringContaining(text)));
  if (!preamble) expect(buildSchema(sdl).getDirective('cost')).toBeDefined();
});

it('refuses a weight or a size that GraphQL cannot hold', () => {
  expect(() => Cost(1.5)).toThrow('whole number');
  expect(() => ListSize({ assumedSize: -1 })).toThrow('assumedSize is -1');
  expect(() => ListSize({})).toThrow('sizes nothing');
});
