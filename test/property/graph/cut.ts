import { isLeafType } from 'graphql';
import type { Random } from '../../support/random.js';
import { assignFields, assignPlainFields } from './assign-fields.js';
import {
  giveMembersTheKey,
  INTERFACE_OBJECT_FIELDS,
  interfaceObjectFor,
} from './interface-object.js';
import { type Dialect, Piece, type Provision } from './piece.js';
import {
  CONTEXT_INPUTS,
  contextStepsOf,
  fieldsOf,
  INPUTS,
  KEY_FIELDS,
  KEYS,
  OVERRIDE_LABELS,
  returnTypeOf,
  schema,
  stepsOf,
} from './schema.js';

/** Cuts the schema into two to five pieces of the given dialects, all of which can be joined. */
export function cut(
  random: Random,
  dialects: Dialect[],
  { idsAreGlobal, contexts }: { idsAreGlobal: boolean; contexts: boolean },
): Piece[] {
  const merging = dialects.filter((dialect) => dialect !== 'plain');
  const pieces = random.times(2, 5, (index) => {
    const choices = index === 0 && merging.length > 0 ? merging : dialects;
    return new Piece('abcde'[index], random.pick(choices));
  });
  if (merging.length === 0) {
    assignPlainFields(random, pieces);
    return pieces;
  }

  const host = idsAreGlobal && pieces.find(({ dialect }) => dialect === 'federation2');
  const extras = host && random.chance(0.7) ? [interfaceObjectFor(host)] : [];
  assignFields(
    random,
    pieces,
    extras.flatMap(() => Object.values(INTERFACE_OBJECT_FIELDS).flat()),
  );
  pieces.push(...extras);
  // Other dialects have public lookups, which lead to an entity with no ancestor to read.
  const hasContexts = contexts && pieces.every(({ isFederation }) => isFederation);
  for (const piece of pieces) {
    // Without one lookup, a subgraph's dialect could not be recognised.
    if (piece.dialect !== 'plain') piece.addObject('User');
    addRequirements(random, piece);
    if (hasContexts && piece.dialect === 'federation2') addContextInputs(piece, pieces);
  }
  for (const type of Object.keys(KEYS)) assignKeys(random, pieces, type);
  for (const piece of pieces.filter(({ isFederation }) => isFederation)) {
    if (piece.hasInterfaceKey) giveMembersTheKey(piece);
    addProvisions(random, piece, pieces);
    if (piece.dialect === 'federation2') addOverrides(random, piece, pieces);
  }
  return random.shuffle(pieces);
}

function addRequirements(random: Random, piece: Piece): void {
  if (!piece.isFederation && piece.dialect !== 'composite') return;
  for (const [coordinate, inputs] of Object.entries(INPUTS)) {
    const [type, field] = coordinate.split('.');
    if (!piece.owns(type, field) || random.chance(0.1)) continue;
    const requires = inputs.filter(({ path, currency }) => {
      if (currency && piece.dialect !== 'federation2') return false;
      const foreign = stepsOf(type, path).map((step) => !piece.owns(...step));
      return piece.isFederation ? foreign.includes(true) : !foreign.includes(false);
    });
    if (requires.length > 0) piece.field(type, field)!.requires = requires;
    if (!piece.isFederation) continue;
    for (const step of requires.flatMap(({ path }) => stepsOf(type, path))) {
      piece.addField(...step, 'external');
    }
  }
}

function addContextInputs(piece: Piece, pieces: Piece[]): void {
  for (const coordinate of Object.keys(CONTEXT_INPUTS)) {
    const [type, field] = coordinate.split('.');
    if (pieces.some((other) => other.owns(type, field) !== (other === piece))) continue;
    piece.contextual.push(coordinate);
    for (const step of contextStepsOf(coordinate)) {
      piece.addField(...step, KEY_FIELDS.has(step.join('.')) ? 'owned' : 'external');
    }
  }
}

/** Each subgraph shares a key with an earlier one, so some routes need intermediaries. */
function assignKeys(random: Random, pieces: Piece[], type: string): void {
  const holders = random.shuffle(pieces.filter((piece) => piece.objects.has(type)));
  holders.sort((a, b) => Number(a.dialect === 'plain') - Number(b.dialect === 'plain'));
  const onlyIds = (piece: Piece) => piece.dialect === 'bramble' || piece.dialect === 'plain';
  const [id] = KEYS[type];
  const joinable = holders.some(onlyIds) ? [id] : [random.pick(KEYS[type])];

  for (const piece of holders) {
    const share = piece.objects.get(type)!;
    const link = onlyIds(piece) ? id : random.pick(joinable);
    const holdsOnlyKey = [...share.fields.keys()].every((field) => link.includes(field));
    const needsLookup = piece === holders[0] || type === 'User' || !holdsOnlyKey;
    share.resolvable = piece.dialect !== 'plain' && (needsLookup || random.chance(0.4));
    share.keys = [link];
    if (share.resolvable && !onlyIds(piece)) {
      share.keys.push(...KEYS[type].filter((key) => key !== link && random.chance(0.5)));
      joinable.push(...share.keys.slice(1), ...share.keys.slice(1));
    }
    for (const path of share.keys.flat()) {
      for (const step of stepsOf(type, path)) piece.addField(...step);
    }
  }
}

/** Leaves that are neither keys nor worked out, and so can be provided freely. */
function isSimpleLeaf(type: string, field: string): boolean {
  const coordinate = `${type}.${field}`;
  if (KEY_FIELDS.has(coordinate) || coordinate in INPUTS) return false;
  return isLeafType(schema.getType(returnTypeOf(type, field)));
}

function addProvisions(random: Random, piece: Piece, pieces: Piece[]): void {
  const isForeign = ([type, field]: [string, string]) =>
    (piece.field(type, field)?.role ?? 'external') === 'external' &&
    pieces.some((other) => other.owns(type, field));
  const pathsOn = (type: string, mayNest: boolean): string[] =>
    Object.values(fieldsOf(type))
      .filter(({ name, args }) => args.length === 0 && isForeign([type, name]))
      .flatMap(({ name }) => {
        if (isSimpleLeaf(type, name)) return [name];
        const below = returnTypeOf(type, name);
        const leadsOn = mayNest && below in KEYS && piece.objects.has(below);
        return leadsOn && random.chance(0.3)
          ? pathsOn(below, false).map((path) => `${name}.${path}`)
          : [];
      });

  for (const [parent, { fields }] of piece.objects) {
    for (const [field, share] of [...fields]) {
      if (share.role !== 'owned' || random.chance(0.7)) continue;
      const result = returnTypeOf(parent, field);
      const isFederation2 = piece.dialect === 'federation2';
      const types = [result, ...((isFederation2 && piece.abstracts.get(result)) || [])];
      const provides: Provision[] = types
        .filter((type) => type in KEYS)
        .flatMap((type) => pathsOn(type, isFederation2).map((path) => ({ type, path })))
        .filter(() => random.chance(0.4));
      if (provides.length > 0) share.provides = provides;
      for (const step of provides.flatMap(({ type, path }) => stepsOf(type, path))) {
        piece.addField(...step, 'external');
      }
    }
  }
}

/** Whether the field can be added to a subgraph whose keys are settled. */
function couldHaveServed(piece: Piece, type: string, field: string): boolean {
  if (!piece.isFederation || piece.field(type, field)) return false;
  if (type in KEYS && !piece.objects.get(type)?.resolvable) return false;
  const result = returnTypeOf(type, field);
  return isLeafType(schema.getType(result)) || (result in KEYS && piece.objects.has(result));
}

function addOverrides(random: Random, piece: Piece, pieces: Piece[]): void {
  for (const [type, { fields }] of piece.objects) {
    // The Guild's composer refuses a progressive override of a subscription field.
    if (!(type in KEYS) && type !== 'Query' && type !== 'Mutation') continue;
    for (const [field, share] of fields) {
      const coordinate = `${type}.${field}`;
      if (share.role !== 'owned' || KEY_FIELDS.has(coordinate)) continue;
      if (field in fieldsOf('Product') || piece.contextual.includes(coordinate)) continue;
      const former = random.pick(pieces);
      const isAlone = pieces.every((other) => other === piece || !other.owns(type, field));
      if (!isAlone || !couldHaveServed(former, type, field) || random.chance(0.6)) continue;
      share.overrides = former.name;
      share.label = random.chance(0.4) ? random.pick(OVERRIDE_LABELS) : undefined;
      former.addField(type, field, 'overridden').label = share.label;
    }
  }
}
