const OWN_TYPES = 10;

/**
 * One Federation 2 subgraph of a large graph. It has 20 entity types of ten fields: ten that it
 * introduces, and ten of the subgraph before it, to which it adds fields.
 */
export function largeSubgraph(index, count) {
  const previous = (index + count - 1) % count;
  const types = [];
  const roots = [];
  for (let number = 0; number < OWN_TYPES; number++) {
    const own = `Type${index}_${number}`;
    const other = `Type${previous}_${number}`;
    roots.push(`type${index}_${number}(id: ID!): ${own}`);
    types.push(
      `type ${own} @key(fields: "id") { id: ID! ${leaves('own')} next: Type${index}_${(number + 1) % OWN_TYPES} }`,
      `type ${other} @key(fields: "id") { id: ID! ${leaves('added')} related: [${own}] }`,
    );
  }
  return {
    name: `service${index}`,
    // Nothing is fetched from these subgraphs.
    url: 'http://subgraph.invalid/graphql',
    sdl: [
      'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])',
      `type Query { ${roots.join(' ')} }`,
      ...types,
    ].join('\n'),
  };
}

export function largeGraph(count) {
  return Array.from({ length: count }, (_, index) => largeSubgraph(index, count));
}

function leaves(prefix) {
  return Array.from(
    { length: 8 },
    (_, index) => `${prefix}${index}: ${index % 2 ? 'Int' : 'String'}`,
  ).join(' ');
}
