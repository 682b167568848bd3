import { Piece } from './piece.js';
import { INPUTS, KEYS } from './schema.js';

const MEMBERS = ['Book', 'Film'];

/** The fields that a subgraph serves while it knows `Product` only as an `@interfaceObject`. */
export const INTERFACE_OBJECT_FIELDS = {
  Product: ['rating', 'sold', 'seller', 'summary'],
  Query: ['featured'],
  User: ['wishes'],
};

/** Makes that subgraph. `host` becomes the one that can tell the type of a product from its id. */
export function interfaceObjectFor(host: Piece): Piece {
  host.addMembers('Product', MEMBERS);
  host.hasInterfaceKey = true;

  const piece = new Piece('i', 'federation2');
  Object.assign(piece.addObject('Product'), { keys: [['id']], resolvable: true });
  piece.addField('Product', 'id');
  piece.addField('Product', 'name', 'external');
  for (const [type, fields] of Object.entries(INTERFACE_OBJECT_FIELDS)) {
    for (const field of fields) piece.addField(type, field);
  }
  piece.field('Product', 'summary')!.requires = INPUTS['Book.summary'];
  return piece;
}

/** An interface's key must be a key of all its members. */
export function giveMembersTheKey(host: Piece): void {
  for (const member of MEMBERS) {
    const share = host.objects.get(member)!;
    share.keys = [...new Set([...share.keys, KEYS[member][0]])];
    share.resolvable = true;
  }
}
