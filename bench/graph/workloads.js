import { buildSchema, graphqlSync } from 'graphql';
import { BLOCK, rootValue } from './data.js';
import { UNCUT } from './schemas.js';

// Mercurius sends the inputs of `postage` only if the client selects them too.
const ITEM = 'id name price weight inStock postage';
const DEEP = `query Deep($from: Int!) {
  items(from: $from, count: 29) {
    ${ITEM}
    notes { id text author { name email notes { id stars item { ${ITEM} notes { id stars } } } } }
  }
}`;

const uncut = buildSchema(UNCUT);
let documents = 0;

/** Each client has a block of objects to itself. */
const firstId = (client) => (client + 1) * BLOCK;

export const wide = (count) => ({
  request: (client) => ({
    query: `query Wide($from: Int!) { items(from: $from, count: ${count}) { ${ITEM} } }`,
    variables: { from: firstId(client) },
  }),
});

export const WORKLOADS = {
  small: {
    request: (client) => ({
      query: 'query Small($id: ID!) { item(id: $id) { name inStock } }',
      variables: { id: String(firstId(client)) },
    }),
  },
  deep: { request: (client) => ({ query: DEEP, variables: { from: firstId(client) } }) },
  wide: wide(1000),
  cold: {
    isAlwaysNew: true,
    // A new alias, unlike a new comment or name, survives any normalising of the document.
    request: (client) => ({
      query: `query Cold($id: ID!) { item(id: $id) {
        id n${String(documents++).padStart(9, '0')}: name price weight inStock postage
        notes { id text stars author { name email city } } } }`,
      variables: { id: String(firstId(client)) },
    }),
  },
};

export function uncutAnswer({ query, variables }) {
  const result = graphqlSync({
    schema: uncut,
    rootValue,
    source: query,
    variableValues: variables,
  });
  return JSON.parse(JSON.stringify(result));
}
