import { specifiedDirectives } from 'graphql';
import {
  append,
  isBuiltInScalar,
  isRequired,
  namedType,
  unique,
  type InputValue,
} from '../../../supergraph/src/index.js';
import type { SourceDirective } from '../source/source-schema.js';
import type { Draft } from './draft.js';
import type { Member } from './member.js';
import { sameShape } from './merge-inputs.js';

const EXECUTABLE_LOCATION =
  /^(QUERY|MUTATION|SUBSCRIPTION|FIELD|VARIABLE_DEFINITION|.*FRAGMENT.*)$/;

/** The gateway's own directives, which no subgraph may redefine. */
const RESERVED: readonly string[] = [
  ...specifiedDirectives.map(({ name }) => name),
  ...'defer stream stitch key resolver source delegate computed visibility inaccessible'.split(' '),
  ...'authenticated requiresScopes policy'.split(' '),
];

const TAG: SourceDirective = {
  name: 'tag',
  publicName: 'tag',
  applied: [],
  args: [{ name: 'name', publicName: 'name', applied: [], type: 'String!' }],
  repeatable: true,
  locations: [
    ...'SCHEMA OBJECT INTERFACE UNION ENUM ENUM_VALUE SCALAR INPUT_OBJECT'.split(' '),
    ...'FIELD_DEFINITION ARGUMENT_DEFINITION INPUT_FIELD_DEFINITION'.split(' '),
  ],
};

interface DirectiveShare {
  readonly member: Member;
  readonly directive: SourceDirective;
}

/**
 * Clients see the directives that they can use in operations. Others are kept, in the supergraph
 * SDL alone, where the dialect asks for that: `@tag`, `@composeDirective`, and all of stitching's.
 */
export function mergeDirectives(draft: Draft): void {
  const sharesByName = new Map<string, DirectiveShare[]>();
  for (const member of draft.members.values()) {
    for (const directive of keptDirectives(member))
      append(sharesByName, directive.name, { member, directive });
  }
  for (const [name, shares] of sharesByName) {
    const [{ member: first, directive }] = shares;
    const locations = unique(shares.flatMap((share) => share.directive.locations));
    const executable = locations.filter((location) => EXECUTABLE_LOCATION.test(location));
    // Apollo shows a directive only where every subgraph would understand it.
    const isPartial =
      shares.length < draft.members.size &&
      shares.every(({ member }) => member.schema.dialect === 'federation');
    const args = directive.args
      .filter((argument) =>
        shares.every((share) => share.directive.args.some((own) => own.name === argument.name)),
      )
      .map(({ name: argumentName, description, type, defaultValue }) => ({
        name: argumentName,
        description,
        type: first.reference(type),
        defaultValue,
      }));
    const misfits = shares.flatMap((share) =>
      executable
        .filter((location) => !share.directive.locations.includes(location) || !takes(share, args))
        .map((location) => `${share.member.name} ${location}`),
    );
    draft.model.directives.set(name, {
      name,
      description: directive.description,
      args,
      locations,
      repeatable: shares.some((share) => share.directive.repeatable),
      subgraphs: shares.map(({ member }) => member.name),
      misfits: misfits.length > 0 ? misfits : undefined,
      hidden: executable.length === 0 || isPartial || undefined,
    });
  }
}

function takes({ member, directive }: DirectiveShare, args: readonly InputValue[]): boolean {
  return directive.args.every((own) => {
    const given = args.find(({ name }) => name === own.name);
    if (isRequired(own) && !(given && isRequired(given))) return false;
    return !given || sameShape(given.type, member.reference(own.type));
  });
}

function keptDirectives({ schema }: Member): SourceDirective[] {
  const usesTags = schema.keptDirectives.has('tag') && schema.usedDirectives.has('tag');
  const isKnown = (type: string): boolean =>
    isBuiltInScalar(namedType(type)) || schema.typeOf(type) !== undefined;
  const own = [...schema.directives.values()].filter(({ name, locations, args }) => {
    if (RESERVED.includes(name) || (name === 'tag' && schema.keptDirectives.has(name)))
      return false;
    if (!args.every(({ type }) => isKnown(type))) return false;
    if (schema.keptDirectives.has(name)) return true;
    const isExecutable = locations.some((location) => EXECUTABLE_LOCATION.test(location));
    return isExecutable ? !schema.removesRootTypes : schema.dialect === 'stitching';
  });
  return usesTags ? [...own, TAG] : own;
}
