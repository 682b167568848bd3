import { buildSchema, graphqlSync } from 'graphql';
import { BLOCK, rootValue } from './data.js';
import { UNCUT } from './schemas.js';

// Mercurius sends the inputs of `postage` only if the client selects them too.
const ITEM = 'id name price weight inStock postage';
export const DEEP = `query Deep($from: Int!) {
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

const everNew = (request) => ({ request, next: request });
export const varying = (request) => ({ ...everNew(request), variesInLength: true });

const fifteenFields = (name) =>
  `id ${name} price weight inStock postage notes { id text stars author { name email city } }`;

/** Each of 19 fields is there or not, so that half a million numbers give as many shapes. */
function shape(number) {
  // An odd factor visits every 19-bit value once, and makes neighbours differ in many bits.
  let bits = Math.imul(number, 324_027);
  const isPicked = () => {
    const bit = bits & 1;
    bits >>>= 1;
    return bit === 1;
  };
  const some = (...fields) => ['id', ...fields.filter(isPicked)].join(' ');
  const item = () => some('name', 'price', 'weight', 'inStock', 'postage');
  const note = () => some('text', 'stars');
  return `${item()} notes { ${note()} author { ${some('name', 'email', 'city')} notes { ${note()} } }
    item { ${item()} notes { ${note()} } } }`;
}

export const WORKLOADS = {
  small: {
    request: (client) => ({
      query: 'query Small($id: ID!) { item(id: $id) { name inStock } }',
      variables: { id: String(firstId(client)) },
    }),
  },
  deep: { request: (client) => ({ query: DEEP, variables: { from: firstId(client) } }) },
  wide: wide(1000),
  // A new alias, unlike a new comment or name, survives any normalising of the document.
  cold: everNew((client) => ({
    query: `query Cold($id: ID!) { item(id: $id) {
      ${fifteenFields(`n${String(documents++).padStart(9, '0')}: name`)} } }`,
    variables: { id: String(firstId(client)) },
  })),
  literals: varying(() => ({
    query: `{ item(id: "${100 * BLOCK + documents++}") { ${fifteenFields('name')} } }`,
  })),
  shapes: varying((client) => ({
    query: `query Shape($id: ID!) { item(id: $id) { ${shape(documents++)} } }`,
    variables: { id: String(firstId(client)) },
  })),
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
