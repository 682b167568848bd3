import {
  Args,
  Mutation,
  Parent,
  Query,
  ResolveField,
  ResolveReference,
  Resolver,
} from '@nestjs/graphql';
import { Cached, Invalidates } from '../../dist/libs/subgraph/src/public.js';
import { rootValue } from '../graph/data.js';

const MAX_AGE_SECONDS = 300;

const query = (name) => ({ name, marks: [Query(name)], parameter: Args(), run: rootValue[name] });
const field = (name, run) => ({ name, marks: [ResolveField(name)], parameter: Parent(), run });
const reference = (run) => ({ name: 'reference', marks: [ResolveReference()], run });

const stock = (key) => rootValue._entities({ representations: [key] }, { subgraph: 'stock' })[0];
const reprice = { ...query('reprice'), marks: [Mutation('reprice')] };

/** By joining, subgraph and type: the methods of that type's resolver class. */
const METHODS = {
  federation: {
    people: { Person: [query('person'), reference(rootValue.person)] },
    items: { Item: [query('item'), query('items'), reference(rootValue.item), reprice] },
    stock: { Item: [reference(stock)] },
    notes: {
      Note: [query('note'), reference(rootValue.note)],
      Person: [field('notes', rootValue.notesByPerson), reference((key) => key)],
      Item: [field('notes', rootValue.notesOnItem), reference((key) => key)],
    },
  },
  delegate: {
    people: { Query: [query('person')] },
    items: { Query: [query('item'), query('items')] },
    stock: { Query: [query('inStock'), query('postage')] },
    notes: { Query: [query('note'), query('notesOnItem'), query('notesByPerson')] },
  },
};

/** The classes that TypeScript would make from decorated source. */
export function resolversOf(joining, subgraph, { declaresCaching }) {
  return Object.entries(METHODS[joining][subgraph]).map(([type, methods]) => {
    class TypeResolver {}
    const { prototype } = TypeResolver;
    for (const method of methods) {
      const { name, marks, parameter, run } = method;
      // Nest keeps its metadata on the function, so each method needs one of its own.
      prototype[name] = (input) => run(input);
      parameter?.(prototype, name, 0);
      const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
      const all = declaresCaching ? [...marks, cachingOf(method)] : marks;
      for (const mark of all) mark(prototype, name, descriptor);
    }
    Resolver(type)(TypeResolver);
    return TypeResolver;
  });
}

function cachingOf(method) {
  return method === reprice
    ? Invalidates(({ id }) => ({ type: 'Item', key: { id } }))
    : Cached({ maxAge: MAX_AGE_SECONDS });
}
