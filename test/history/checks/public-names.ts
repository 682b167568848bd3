import type { Caller, Exposed, Graph } from '../model/graph.js';
import { SHARED_ROOT, isRoot, named, same, wanted, type Type } from '../model/subgraph.js';
import type { PublicField, PublicType } from '../product/crawl.js';
import type { Report } from './violation.js';

/** Where the model's elements are in the schema. */
export interface PublicNames {
  types: Map<Type, string>;
  /** By public coordinate. */
  fields: Map<string, Exposed[]>;
}

const KINDS = { entity: 'OBJECT', input: 'INPUT_OBJECT' } as Record<string, string>;
/** A prefixed name is lengthened if an identical type has kept it. */
const withoutPrefix = (name: string) => name.replace(/^[a-z]+_|_+$/g, '');
const fieldsIn = (type: PublicType): PublicField[] => type.fields ?? type.inputFields ?? [];

/**
 * Walks the model and the whole schema side by side. An element may have its prefix or not: whether
 * rightly so is a matter of the history. But each has to be there, and nothing else may be.
 */
export function findPublicNames(graph: Graph, schema: PublicType[], report: Report): PublicNames {
  const types = new Map(graph.types.filter(isRoot).map((root) => [root, 'Query']));
  const fields = new Map<string, Exposed[]>();
  const locate = (type?: Type, name = 'nothing') => {
    if (!type) return;
    const fits = withoutPrefix(name) === wanted(type) && (types.get(type) ?? name) === name;
    if (fits) types.set(type, name);
    else report('exposure', `${type.service}'s ${type.name} is served as ${name} in one place.`);
  };
  const locateAmong = (type: Type, candidates: { name: string }[] | null) => {
    const names = (candidates ?? []).filter(({ name }) => withoutPrefix(name) === wanted(type));
    const preferred = [types.get(type), `${type.service}_${wanted(type)}`, wanted(type)];
    locate(type, preferred.find((name) => named(names, name)) ?? names[0]?.name);
  };

  for (const [type, name] of types) {
    const served = named(schema, name)!;
    if (!hasFormOf(served, type)) {
      report('exposure', `${type.service}'s ${type.name} is served as ${JSON.stringify(served)}.`);
      continue;
    }
    for (const part of graph.partsOf(type)) locate(part, name);
    for (const member of graph.membersOf(type)) locateAmong(member, served.possibleTypes);
    for (const one of graph.interfacesOf(type)) locateAmong(one, served.interfaces);
    for (const exposed of graph.fieldsOf(type)) {
      const candidates = fieldsIn(served).filter((one) => withoutPrefix(one.name) === exposed.name);
      const field =
        named(candidates, `${exposed.author}_${exposed.name}`) ??
        named(candidates, exposed.name) ??
        (exposed.name === SHARED_ROOT ? candidates[0] : undefined);
      if (!field) {
        report('exposure', `${name} lacks ${exposed.author}'s field ${exposed.name}.`);
        continue;
      }
      const coordinate = `${name}.${field.name}`;
      fields.set(coordinate, [...(fields.get(coordinate) ?? []), exposed]);
      locate(exposed.returns, field.type.name);
      locate(exposed.argument, field.args?.[0]?.type.name);
    }
  }

  for (const [coordinate, claims] of fields) {
    const callOf = ({ delegate: one }: Exposed) => one && [one.target, one.path, one.input];
    // Two files that add the same delegation to a type add one field.
    const isShared = (claim: Exposed) =>
      isRoot(claim.parent) ? claim.name === SHARED_ROOT : same(callOf(claim), callOf(claims[0]));
    if (claims.length > 1 && !claims.every(isShared)) {
      report(
        'exposure',
        `${claims.map(({ author }) => author).join(' and ')} share ${coordinate}.`,
      );
    }
    const [{ parent, delegate }] = claims;
    if (delegate || isRoot(parent) || parent.kind === 'entity') continue;
    const parts = [...types.values()].filter((name) => name === types.get(parent));
    if (parts.length > claims.length)
      report('exposure', `Not all who share it have ${coordinate}.`);
  }
  return { types, fields };
}

/** A caller's schema has just the fields that the caller may see, on the types that it has. */
export function checkVisibility(
  graph: Graph,
  { types, fields }: PublicNames,
  { caller, schema }: { caller: Caller; schema: PublicType[] },
  report: Report,
): void {
  for (const type of schema) {
    if (![...types.values()].includes(type.name)) {
      report('exposure', `${caller.name} sees the type ${type.name}, which nothing exposes.`);
      continue;
    }
    const actual = fieldsIn(type).map(({ name }) => `${type.name}.${name}`);
    const expected = [...fields]
      .filter(([coordinate]) => coordinate.startsWith(`${type.name}.`))
      .filter(([, claims]) => claims.some((exposed) => graph.isVisible(exposed, caller)))
      .map(([coordinate]) => coordinate);
    for (const name of actual.filter((one) => !expected.includes(one))) {
      report('protection', `${caller.name} sees ${name}.`);
    }
    for (const name of expected.filter((one) => !actual.includes(one))) {
      report('exposure', `${caller.name} does not see ${name}.`);
    }
  }
}

function hasFormOf(served: PublicType, { kind, members, oneOf }: Type): boolean {
  const values = served.enumValues?.map(({ name }) => name).sort();
  return (
    served.kind === (KINDS[kind] ?? kind.toUpperCase()) &&
    !served.isOneOf === !oneOf &&
    (kind !== 'enum' || same(values, members.toSorted())) &&
    (kind !== 'union' || served.possibleTypes!.length === members.length)
  );
}
