import { createServer } from 'node:http';
import { buildHTTPExecutor } from '@graphql-tools/executor-http';
import { stitchSchemas } from '@graphql-tools/stitch';
import { buildSchema } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { address, config } from './arguments.js';

const byIds = (fieldName) => ({
  fieldName,
  selectionSet: '{ id }',
  key: ({ id }) => id,
  argsFromKeys: (ids) => ({ ids }),
});

const MERGES = {
  people: { Person: byIds('peopleByIds') },
  items: { Item: byIds('itemsByIds') },
  notes: { Person: byIds('notedPeople'), Item: byIds('notedItems') },
  stock: {
    Item: {
      fieldName: 'stockedItems',
      selectionSet: '{ id price weight }',
      key: ({ id, price, weight }) => ({ id, price, weight }),
      argsFromKeys: (keys) => ({ keys }),
    },
  },
};

const subschemas = config.subgraphs.map(({ name, sdl, url }) => ({
  schema: buildSchema(sdl, { assumeValidSDL: true }),
  executor: buildHTTPExecutor({ endpoint: url }),
  merge: MERGES[name],
  batch: true,
}));
createServer(createYoga({ schema: stitchSchemas({ subschemas }), logging: false })).listen(address);
