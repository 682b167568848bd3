import { isAbstractType, isObjectType } from 'graphql';
import type { Random } from '../../support/random.js';
import type { Dialect, Piece } from './piece.js';
import {
  fieldsOf,
  INPUT_FIELDS,
  INPUTS,
  KEY_FIELDS,
  KEYS,
  returnTypeOf,
  ROOTS,
  schema,
} from './schema.js';

const INTERFACES = ['Product', 'Named'];

/** Keyless types that these dialects can spread over the subgraphs sharing the field above. */
const SPLITTERS: Record<string, Dialect[]> = {
  Stats: ['federation2'],
  Office: ['federation2'],
  ShopQuery: ['federation2', 'bramble', 'composite'],
};

const FIELDS = [...ROOTS, ...Object.keys(KEYS)].flatMap((type) =>
  Object.keys(fieldsOf(type)).map((field) => [type, field] as [string, string]),
);

/** Gives every field of the roots and entities to one or more subgraphs, unless it is `taken`. */
export function assignFields(random: Random, pieces: Piece[], taken: string[]): void {
  for (const [type, field] of FIELDS) {
    if (taken.includes(field) || split(random, pieces, type, field)) continue;
    const able = pieces.filter((piece) => piece.dialect !== 'plain' || suitsPlain(type, field));
    const owner = random.pick(able);
    if (owner.dialect === 'plain' && type in KEYS) delegate(owner, type, field);
    else owner.addField(type, field);

    const second = random.pick(able);
    const mayShare = [owner, second].every(({ dialect }) => !/plain|federation1/.test(dialect));
    if (
      mayShare &&
      type !== 'Subscription' &&
      !(`${type}.${field}` in INPUTS) &&
      random.chance(0.25)
    ) {
      second.addField(type, field);
    }
  }
  declareInterfaces(
    random,
    pieces.filter((piece) => piece.dialect !== 'plain'),
    taken,
  );
}

/**
 * With no lookups anywhere, an entity lives in one subgraph, which must serve every field that
 * returns it. The members of abstract types therefore live together.
 */
export function assignPlainFields(random: Random, pieces: Piece[]): void {
  const main = random.pick(pieces);
  const homes: Record<string, Piece> = { User: main, Book: main, Film: main, Offer: main };
  homes.Company = random.pick(pieces);
  homes.Review = random.pick(pieces);

  for (const [type, field] of FIELDS) {
    const [reached] = typesBelow(returnTypeOf(type, field)).filter((name) => name in KEYS);
    const owner = homes[reached] ?? (field === 'id' ? homes[type] : random.pick(pieces));
    if (type in KEYS && owner !== homes[type]) delegate(owner, type, field);
    else owner.addField(type, field);
  }
}

function delegate(piece: Piece, type: string, field: string): void {
  piece.delegated.push([type, field]);
  piece.addReturnType(type, field);
}

/** A plain subgraph among others can share only identical types, and entities by their key. */
function suitsPlain(type: string, field: string): boolean {
  const coordinate = `${type}.${field}`;
  if (KEY_FIELDS.has(coordinate) || INPUT_FIELDS.has(coordinate)) return false;
  if (interfacesOf(type).some((name) => field in fieldsOf(name))) return false;
  return !typesBelow(returnTypeOf(type, field)).some((name) =>
    isAbstractType(schema.getType(name)),
  );
}

function interfacesOf(type: string): string[] {
  return (schema.getType(type) as any).getInterfaces().map(String);
}

/** The types that come with a type, down to the first entities. */
function typesBelow(name: string): string[] {
  const type = schema.getType(name);
  if (isAbstractType(type)) return [name, ...schema.getPossibleTypes(type).map(String)];
  if (!isObjectType(type) || name in KEYS || name === 'Query') return [name];
  return Object.keys(fieldsOf(name)).flatMap((field) => typesBelow(returnTypeOf(name, field)));
}

function split(random: Random, pieces: Piece[], type: string, field: string): boolean {
  const child = returnTypeOf(type, field);
  const able = pieces.filter((piece) => SPLITTERS[child]?.includes(piece.dialect));
  if (able.length < 2 || random.chance(0.3)) return false;
  for (const childField of Object.keys(fieldsOf(child))) {
    const owner = random.pick(able);
    owner.addField(child, childField);
    owner.addField(type, field);
  }
  return true;
}

/** Each interface field must be declared in some subgraph, whose members then all serve it. */
function declareInterfaces(random: Random, pieces: Piece[], taken: string[]): void {
  for (const name of INTERFACES) {
    for (const piece of pieces) {
      const present = [...piece.objects.keys()].filter((type) => interfacesOf(type).includes(name));
      const members = present.filter(() => random.chance(0.4));
      if (members.length > 0) piece.addMembers(name, members);
    }
    const declaring = () => pieces.filter((piece) => piece.abstracts.has(name));
    const serve = (piece: Piece, field: string) => {
      for (const member of piece.abstracts.get(name)!) piece.addField(member, field);
    };
    for (const field of Object.keys(fieldsOf(name))) {
      if (taken.includes(field)) continue;
      if (field === 'id') for (const piece of declaring()) serve(piece, field);
      else if (!declaring().some((piece) => piece.interfaceFields(name).includes(field))) {
        serve(random.pick(declaring()), field);
      }
    }
  }
}
