/** Objects refer only to others in their block, so requests for different blocks share nothing. */
export const BLOCK = 10_000;

/** What `reprice` has written. */
const prices = new Map();

const near = (id, step) => id - (id % BLOCK) + ((id * step + 1) % BLOCK);
const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);
const postageOf = ({ price, weight }) => (price > 900 ? 0 : weight * 2);

function person(id) {
  return {
    __typename: 'Person',
    id,
    name: `Person ${id}`,
    email: `person${id}@example.com`,
    city: `City ${id % 50}`,
    notes: () => [7, 11].map((step) => note(near(id, step))),
  };
}

function item(id) {
  const measures = { price: prices.get(id) ?? 100 + (id % 900), weight: 1 + (id % 40) };
  return {
    __typename: 'Item',
    id,
    name: `Stock item ${id}`,
    ...measures,
    inStock: id % 3 !== 0,
    postage: postageOf(measures),
    notes: () => [13, 17, 19].map((step) => note(near(id, step))),
  };
}

function note(id) {
  const [authorId, itemId] = [near(id, 23), near(id, 29)];
  return {
    __typename: 'Note',
    id,
    text: `Note ${id} says that this is a fine item`,
    stars: 1 + (id % 5),
    authorId,
    itemId,
    author: () => person(authorId),
    item: () => item(itemId),
  };
}

/** Postage comes from what the gateway sent, so a gateway that omits the inputs is caught. */
const stock = (key) => ({ ...item(Number(key.id)), postage: postageOf(key) });

/** The root fields of the uncut schema and of every subgraph. */
export const rootValue = {
  person: ({ id }) => person(Number(id)),
  item: ({ id }) => item(Number(id)),
  items: ({ from, count }) => range(from, count).map(item),
  note: ({ id }) => note(Number(id)),

  reprice({ id, price }) {
    prices.set(Number(id), price);
    return item(Number(id));
  },

  _service: (_, { sdl }) => ({ sdl }),
  _entities: ({ representations }, { subgraph }) =>
    representations.map((key) =>
      subgraph === 'stock'
        ? stock(key)
        : { Person: person, Item: item, Note: note }[key.__typename](Number(key.id)),
    ),

  peopleByIds: ({ ids }) => ids.map(Number).map(person),
  itemsByIds: ({ ids }) => ids.map(Number).map(item),
  notedPeople: ({ ids }) => ids.map(Number).map(person),
  notedItems: ({ ids }) => ids.map(Number).map(item),
  stockedItems: ({ keys }) => keys.map(stock),

  inStock: ({ id }) => item(Number(id)).inStock,
  postage: postageOf,
  notesOnItem: ({ id }) => item(Number(id)).notes(),
  notesByPerson: ({ id }) => person(Number(id)).notes(),
};
