import { buildSchema, type GraphQLField, type GraphQLObjectType } from 'graphql';

const PRODUCT_EXTRAS = 'rating: Int  sold: Int!  seller: User  summary: String';

/** The uncut schema. Every random graph serves exactly this. */
export const SDL = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT

  scalar Json
  enum Role { ADMIN EDITOR READER }
  enum Currency { EUR USD }
  input Filter { text: String  min: Int = 1  roles: [Role!]  not: Filter  extra: Json }

  interface Named { id: ID!  name: String }
  interface Product {
    related: [Product]
    id: ID!  name: String  price(currency: Currency = USD): Int  maker: Company  reviews: [Review]
    ${PRODUCT_EXTRAS}
  }
  union Result = User | Book | Film

  type Query {
    me: User  user(id: ID!): User  users(filter: Filter, first: Int = 3): [User]
    product(id: ID): Product  products: [Product!]  firstBook: Product  shelves: [[Product]]
    named: [Named]  search(text: String = "all"): [Result]  company: Company  reviews: [Review]!
    catalogue(filter: Filter): Page  shop: ShopQuery!  featured: [Product]
    echo(filter: Filter, numbers: [Int!], json: Json): String  version: String!  total: Int
  }
  type Mutation {
    add(n: Int! = 1): Int  double: Int  subtract(n: Int!): Int!
    promote(filter: Filter): User  publish: Product  register(name: String): Payload
  }

  type Subscription { joined(role: Role): User  released: Product!  tick: Int }

  type User implements Named {
    id: ID!  email: String!  handle: String!  name: String  age: Int  role: Role!  title: String!
    greeting(word: String = "hello", filter: Filter): String  settings: Json  total: Int
    address: Address  stats: Stats  friends(first: Int = 2): [User]  boss: User!  employer: Company
    favourite: Product  pinned: Result  history: [[Product!]]  reviews: [Review!]
    label: String  badge(style: String): String  zone: String!  digest: String  wishes: [Product!]
    offers: [Offer]
  }
  type Book implements Product & Named {
    id: ID!  isbn: String!  name: String  price(currency: Currency = USD): Int  maker: Company
    reviews: [Review]  related: [Product]  title: String  weight: Float  pages: Int!
    author: User  owner: User  shipping: String  offer: Offer  ${PRODUCT_EXTRAS}
  }
  type Film implements Product & Named {
    id: ID!  name: String  price(currency: Currency = USD): Int  maker: Company
    reviews: [Review]  related: [Product]  title: String  minutes: Int!  inStock: Boolean
    cast: [User!]!  owner: User  rent: String  offer: Offer!  ${PRODUCT_EXTRAS}
  }
  type Company {
    id: ID!  code: String!  region: String!  name: String  tags: [String]  grid: [[Int!]]
    founded: Int!  address: Address!  staff: [User]  products: [Product]  motto: String
    offices: [Office]
  }
  type Review {
    id: ID!  author: User!  serial: Int!  stars: Int  body: String!  subject: Product  about: Result
  }
  type Offer {
    id: ID!  ticket: Ticket!  amount: Int  quote(style: String): String  terms: String!
    rivals: [Offer!]  buyer: User
  }

  type Address { street: String!  city: String  position: Position }
  type Position { north: Float  east: Float! }
  type Stats { views: Int  likes: Int!  rank: Int  rival: User  best: Offer }
  type Ticket { number: Int!  issuer: Company! }
  type Office { floor: Int  rooms: Int!  manager: User }
  type Page { size: Int!  edges: [Edge] }
  type Edge { cursor: String  node: Product! }
  type ShopQuery { notice: String  sales(currency: Currency): Int  keeper: User  offers: [Product] }
  type Payload { total: Int  user: User  query: Query }
`;

export const schema = buildSchema(SDL);

/**
 * The keys of each entity, as lists of paths. Those with nested keys come first, because such a key
 * brings another entity into a subgraph.
 */
export const KEYS: Record<string, string[][]> = {
  Offer: [['id'], ['ticket.number', 'ticket.issuer.id']],
  Review: [['id'], ['author.id', 'serial']],
  User: [['id'], ['email'], ['handle']],
  Book: [['id'], ['isbn']],
  Film: [['id']],
  Company: [['id'], ['code', 'region']],
};

export interface Input {
  path: string;
  currency?: string;
}

/** Fields that are worked out from other fields. */
export const INPUTS: Record<string, Input[]> = {
  'User.label': [{ path: 'name' }, { path: 'age' }],
  'User.badge': [{ path: 'label' }, { path: 'role' }],
  'User.zone': [{ path: 'address.city' }],
  'User.digest': [{ path: 'reviews.stars' }],
  'Book.shipping': [{ path: 'weight' }, { path: 'maker.name' }],
  'Film.rent': [{ path: 'price', currency: 'EUR' }],
  'Book.summary': [{ path: 'name' }],
  'Film.summary': [{ path: 'name' }],
  'Company.motto': [{ path: 'name' }, { path: 'tags' }],
  'Offer.terms': [{ path: 'amount' }],
};

/** The types that set the context. Every way to an `Offer` leads through one of them. */
export const CONTEXT_TYPES = ['User', 'Book', 'Film'];

export interface ContextInput {
  type: string;
  /** What is read, by the type of the nearest ancestor that sets the context. */
  paths: Record<string, string>;
}

/** Fields that a Federation 2 subgraph may work out from an ancestor as well. */
export const CONTEXT_INPUTS: Record<string, ContextInput[]> = {
  'Offer.quote': [{ type: 'String', paths: { User: 'name', Book: 'name', Film: 'name' } }],
  'Offer.terms': [
    { type: 'ID', paths: { User: 'id', Book: 'id', Film: 'id' } },
    { type: 'String', paths: { User: 'label', Book: 'maker.name', Film: 'name' } },
  ],
};

/** Abstract fields that return only some members, so that subgraphs can differ in members. */
export const MEMBERS: Record<string, string[]> = {
  'Query.firstBook': ['Book'],
  'User.pinned': ['User', 'Film'],
  'Review.about': ['Book', 'Film'],
};

export const OVERRIDE_LABELS = ['early', 'late'];

export const ROOTS = ['Query', 'Mutation', 'Subscription'];

export function fieldsOf(typeName: string): Record<string, GraphQLField<unknown, unknown>> {
  return (schema.getType(typeName) as GraphQLObjectType).getFields();
}

export function returnTypeOf(typeName: string, fieldName: string): string {
  return String(fieldsOf(typeName)[fieldName].type).replace(/\W/g, '');
}

/** The `[type, field]` pairs that a dotted path goes through. */
export function stepsOf(typeName: string, path: string): [string, string][] {
  const [field, ...rest] = path.split('.');
  const below = rest.length ? stepsOf(returnTypeOf(typeName, field), rest.join('.')) : [];
  return [[typeName, field], ...below];
}

/** The `[type, field]` pairs that a field reads from its ancestors. */
export function contextStepsOf(coordinate: string): [string, string][] {
  return (CONTEXT_INPUTS[coordinate] ?? []).flatMap(({ paths }) =>
    Object.entries(paths).flatMap(([type, path]) => stepsOf(type, path)),
  );
}

function coordinatesOf(typeName: string, paths: string[]): string[] {
  return paths.flatMap((path) => stepsOf(typeName, path).map((step) => step.join('.')));
}

export const KEY_FIELDS = new Set(
  Object.entries(KEYS).flatMap(([type, keys]) => coordinatesOf(type, keys.flat())),
);

export const INPUT_FIELDS = new Set([
  ...Object.keys(CONTEXT_INPUTS)
    .flatMap(contextStepsOf)
    .map((step) => step.join('.')),
  ...Object.entries(INPUTS).flatMap(([coordinate, inputs]) =>
    coordinatesOf(
      coordinate.split('.')[0],
      inputs.map(({ path }) => path),
    ),
  ),
]);
