const federated = (sdl: string) => `extend schema
  @link(url: "https://specs.apollo.dev/federation/v2.7", import: ["@key", "@shareable"])

${sdl}
`;

export const BOOKS = 'type Query {\n  books: [String]\n}';

export const REVIEWS = federated(`type Query {
  latestReviews(first: Int = 10): [Review!]!
}

type Review {
  id: ID!
  stars: Int!
  body: String
  author: Customer!
}

type Product @key(fields: "sku") {
  sku: ID!
  reviews: [Review!]!
  rating: Float
}

type Customer @key(fields: "id") {
  id: ID!
}`);

/** Line 18 names a type that nobody defines. */
export const BROKEN_REVIEWS = REVIEWS.replace('rating: Float', 'rating: RatingSummary');

/** A small shop: five Federation subgraphs, and a plain one that delegates to one of them. */
const SHOP = [
  {
    name: 'accounts',
    version: '3.8.1',
    document: federated(`type Query {
  me: Customer
  customer(id: ID!): Customer @visibility(profiles: ["staff"])
}

"Someone who can place orders."
type Customer @key(fields: "id") {
  id: ID!
  name: String!
  riskScore: Float @visibility(profiles: ["staff"])
}`),
  },
  {
    name: 'catalog',
    version: '12.0.4',
    document: federated(`type Query {
  "Products that match a search, the best match first."
  products("Words to look for." search: String, first: Int = 20): [Product!]!
}

"Something that the shop sells."
type Product @key(fields: "sku") {
  sku: ID!
  "The name shown to customers."
  title: String!
  name: String @deprecated(reason: "Use title.")
  price: Money!
}

type Money @shareable {
  cents: Int!
}`),
  },
  {
    name: 'orders',
    version: '7.2.0',
    document: federated(`type Query {
  order(id: ID!): Order
}

type Order @key(fields: "id") {
  id: ID!
  status: OrderStatus!
  total: Money!
  customer: Customer!
  items: [Product!]!
}

enum OrderStatus {
  OPEN
  PAID
}

type Money @shareable {
  cents: Int!
}

type Customer @key(fields: "id") {
  id: ID!
  orders: [Order!]!
}

type Product @key(fields: "sku") {
  sku: ID!
}`),
  },
  { name: 'reviews', version: '2.4.0', document: REVIEWS },
  {
    name: 'shipping',
    version: '5.1.2',
    document: federated(`type Order @key(fields: "id") {
  id: ID!
  trackingCode: String
}`),
  },
  {
    name: 'support',
    version: '1.9.0',
    document: 'type Query {\n  tickets: [Ticket!]!\n}\n\ntype Ticket {\n  orderId: ID!\n}\n',
    extensionNames: ['shop.extensions.graphql'],
    extensionDocuments: [
      'extend type Ticket {\n  order: Order @delegate(schema: "orders", path: "order(id: $fields:orderId)")\n}\n',
    ],
  },
];

export const shopAt = (url: string) =>
  SHOP.map((service) => ({ extensionDocuments: [] as string[], url, ...service }));

/** Each service owns a type, and adds a field to that of an earlier one. */
export function manyServices(count: number, url: string) {
  const entity = (owner: number, field: string) =>
    `type Thing${owner} @key(fields: "id") { id: ID! ${field}: String }`;
  return Array.from({ length: count }, (_, index) => ({
    name: `service-${index}`,
    url,
    extensionDocuments: [],
    document: federated(
      [
        `type Query { thing${index}: Thing${index} }`,
        entity(index, 'name'),
        index > 0 ? entity(Math.floor((index - 1) / 2), `from${index}`) : '',
      ].join('\n'),
    ),
  }));
}

/** All have the type `User`, and the first two also have `Wish`. */
export function servicesOfOneType(count: number, url: string) {
  return manyServices(count, url).map((service, index) => {
    const types = (index < 2 ? ['User', 'Wish'] : ['User']).map(
      (name) => `type ${name} @key(fields: "id") { id: ID! from${index}: Int }`,
    );
    const query = `type Query { user${index}: User ${index === 0 ? 'wish: Wish' : ''} }`;
    return { ...service, document: federated([query, ...types].join('\n')) };
  });
}
