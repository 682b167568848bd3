const PERSON = 'id: ID!  name: String  email: String  city: String';
const ITEM = 'id: ID!  name: String  price: Int  weight: Int';
const STOCK = 'inStock: Boolean  postage: Int';
const NOTE = 'id: ID!  text: String  stars: Int';
const LINKS = 'author: Person  item: Item';
const PEOPLE_ROOT = 'person(id: ID!): Person';
const ITEMS_ROOT = 'item(id: ID!): Item  items(from: Int!, count: Int!): [Item]';
const NOTES_ROOT = 'note(id: ID!): Note';

export const UNCUT = `
  type Query { ${PEOPLE_ROOT}  ${ITEMS_ROOT}  ${NOTES_ROOT} }
  type Person { ${PERSON}  notes: [Note] }
  type Item { ${ITEM}  ${STOCK}  notes: [Note] }
  type Note { ${NOTE}  ${LINKS} }`;

/** The same four subgraphs, joined in three ways. Federation 1 is what every peer reads. */
export const SUBGRAPHS = {
  federation: {
    people: `extend type Query { ${PEOPLE_ROOT} }  type Person @key(fields: "id") { ${PERSON} }`,
    items: `extend type Query { ${ITEMS_ROOT} }  type Item @key(fields: "id") { ${ITEM} }`,
    stock: `extend type Item @key(fields: "id") {
      id: ID! @external  price: Int @external  weight: Int @external
      ${STOCK} @requires(fields: "price weight") }`,
    notes: `extend type Query { ${NOTES_ROOT} }  type Note @key(fields: "id") { ${NOTE}  ${LINKS} }
      extend type Person @key(fields: "id") { id: ID! @external  notes: [Note] }
      extend type Item @key(fields: "id") { id: ID! @external  notes: [Note] }`,
  },
  stitch: {
    people: `type Query { ${PEOPLE_ROOT}  peopleByIds(ids: [ID!]!): [Person]! @stitch(key: "id") }
      type Person { ${PERSON} }`,
    items: `type Query { ${ITEMS_ROOT}  itemsByIds(ids: [ID!]!): [Item]! @stitch(key: "id") }
      type Item { ${ITEM} }`,
    stock: `type Query {
        stockedItems(keys: [ItemKey!]!): [Item]! @stitch(key: "id price weight",
          arguments: "keys: { id: $.id, price: $.price, weight: $.weight }") }
      input ItemKey { id: ID!  price: Int  weight: Int }
      type Item { id: ID!  price: Int  weight: Int  ${STOCK} }`,
    notes: `type Query { ${NOTES_ROOT}
        notedPeople(ids: [ID!]!): [Person]! @stitch(key: "id")
        notedItems(ids: [ID!]!): [Item]! @stitch(key: "id") }
      type Note { ${NOTE}  ${LINKS} }
      type Person { id: ID!  notes: [Note] }  type Item { id: ID!  notes: [Note] }`,
  },
  delegate: {
    people: `type Query { ${PEOPLE_ROOT} }  type Person { ${PERSON} }`,
    items: `type Query { ${ITEMS_ROOT} }  type Item { ${ITEM} }`,
    stock: 'type Query { inStock(id: ID!): Boolean  postage(price: Int, weight: Int): Int }',
    notes: `type Query { ${NOTES_ROOT}  notesOnItem(id: ID!): [Note]  notesByPerson(id: ID!): [Note] }
      type Note { ${NOTE}  authorId: ID!  itemId: ID! }`,
  },
};

export const DELEGATIONS = `
  extend type Item {
    inStock: Boolean @delegate(schema: "stock", path: "inStock(id: $fields:id)")
    postage: Int @delegate(schema: "stock", path: "postage(price: $fields:price, weight: $fields:weight)")
    notes: [Note] @delegate(schema: "notes", path: "notesOnItem(id: $fields:id)")
  }
  extend type Person { notes: [Note] @delegate(schema: "notes", path: "notesByPerson(id: $fields:id)") }
  extend type Note {
    author: Person @delegate(schema: "people", path: "person(id: $fields:authorId)")
    item: Item @delegate(schema: "items", path: "item(id: $fields:itemId)")
  }`;

export const REPRICE = 'type Mutation { reprice(id: ID!, price: Int!): Item }';
