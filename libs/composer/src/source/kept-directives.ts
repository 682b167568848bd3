import { specifiedDirectives } from 'graphql';
import { isBuiltInScalar, namedType } from '../../../supergraph/src/index.js';
import type { SourceDirective, SourceSchema } from './source-schema.js';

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

export function isExecutable(location: string): boolean {
  return EXECUTABLE_LOCATION.test(location);
}

/** The directive definitions that a subgraph brings to the supergraph. */
export function keptDirectives(schema: SourceSchema): SourceDirective[] {
  const usesTags = schema.keptDirectives.has('tag') && schema.usedDirectives.has('tag');
  const isKnown = (type: string): boolean =>
    isBuiltInScalar(namedType(type)) || schema.typeOf(type) !== undefined;
  const own = [...schema.directives.values()].filter(({ name, locations, args }) => {
    if (RESERVED.includes(name) || (name === 'tag' && schema.keptDirectives.has(name)))
      return false;
    if (!args.every(({ type }) => isKnown(type))) return false;
    if (schema.keptDirectives.has(name)) return true;
    return locations.some(isExecutable) ? !schema.removesRootTypes : schema.dialect === 'stitching';
  });
  return usesTags ? [...own, TAG] : own;
}
