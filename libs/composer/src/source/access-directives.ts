import { unique, type AccessRule, type Element } from '../../../supergraph/src/index.js';
import type { Report, SourceLocation } from '../report.js';
import {
  asList,
  type Applied,
  type Restrictions,
  type SourceElement,
  type SourceSchema,
  type SourceType,
} from './source-schema.js';

interface Owner {
  readonly type: SourceType;
  /** The field or enum value that is the element, or that takes it as an argument. */
  readonly child: SourceElement | undefined;
  readonly locate: () => SourceLocation;
}

/** Reads the directives that mean the same in every dialect: who may see and use an element. */
export function readAccessDirectives(
  element: SourceElement,
  { type, child, locate }: Owner,
  report: Report,
): void {
  const isGiven =
    type.kind === 'input' || (child !== undefined && (child !== element || type.kind === 'enum'));
  const require = ({ name }: Applied, rule: AccessRule): void => {
    element.access = [...(element.access ?? []), rule];
    if (!isGiven) return;
    const message = `@${name} is not enforced on arguments, inputs and enum values.`;
    const remedy = 'Move it to the field, or hide the element with @visibility.';
    report.error('UNENFORCED_ACCESS_DIRECTIVE', locate(), message, remedy);
  };
  const names = ({ name }: Applied, value: unknown, example: string): string[] => {
    const list = asList(value);
    if (value != null && list.every((item) => typeof item === 'string')) return list;
    const message = `The arguments of @${name} cannot be read, so it could not be enforced.`;
    report.error(
      'INVALID_ACCESS_DIRECTIVE',
      locate(),
      message,
      `Write it as @${name}(${example}).`,
    );
    return [];
  };
  const groups = (directive: Applied, argument: string): string[][] =>
    asList(directive.args[argument] ?? [null]).map((group) =>
      names(directive, group, `${argument}: [["a", "b"], ["c"]]`),
    );

  for (const directive of element.applied) {
    switch (directive.name) {
      case 'inaccessible':
        element.inaccessible = true;
        break;
      case 'visibility': {
        const profiles = names(directive, directive.args.profiles, 'profiles: ["staff"]');
        element.profiles = commonProfiles(element.profiles, profiles);
        break;
      }
      case 'authenticated':
        require(directive, { kind: 'authenticated', anyOf: [] });
        break;
      case 'requiresScopes':
        require(directive, { kind: 'scopes', anyOf: groups(directive, 'scopes') });
        break;
      case 'policy':
        require(directive, { kind: 'policies', anyOf: groups(directive, 'policies') });
        break;
    }
  }
}

/**
 * All subgraphs share a root type, so the directives that one puts on it are for its own fields. Only in
 * Federation do access rules stay on the type, for all: its teams may be counting on that.
 */
export function lowerRootDirectives({ roots, dialect }: SourceSchema): void {
  // In these two, `@inaccessible` has Apollo's rules, which are checked after merging.
  const dropsInaccessible = dialect !== 'federation' && dialect !== 'composite';
  for (const root of Object.values(roots)) {
    const access = dialect === 'federation' ? undefined : root.access;
    for (const field of root.fields.values()) {
      field.profiles = commonProfiles(field.profiles, root.profiles);
      if (access) field.access = [...(field.access ?? []), ...access];
      if (dropsInaccessible) field.dropped ||= field.inaccessible ?? root.inaccessible;
    }
    root.profiles = undefined;
    if (access) root.access = undefined;
    if (dropsInaccessible) root.inaccessible = undefined;
  }
}

/** An element is in the profiles that all its `@visibility` directives name. */
export function commonProfiles(
  left: readonly string[] | undefined,
  right: readonly string[] | undefined,
): readonly string[] | undefined {
  return left && right ? left.filter((profile) => right.includes(profile)) : (left ?? right);
}

/** Rules add up: a caller must meet those of every subgraph. */
export function allRules(
  lists: readonly (readonly AccessRule[] | undefined)[],
): AccessRule[] | undefined {
  if (lists.every((list) => list === undefined)) return undefined;
  const rules = lists.flatMap((list) => list ?? []);
  return [...new Map(rules.map((rule) => [JSON.stringify(rule), rule])).values()];
}

export function isRestricted({ inaccessible, profiles, access, tags }: Restrictions): boolean {
  return Boolean(inaccessible ?? profiles ?? access ?? tags);
}

/** Adds guards and visibility to an element, of a subgraph or of the supergraph. */
export function restrict(
  element: Pick<Restrictions, 'profiles' | 'access' | 'tags'>,
  { profiles, access, tags }: Restrictions,
): void {
  if (tags?.length) element.tags = unique([...(element.tags ?? []), ...tags]);
  if (profiles) element.profiles = commonProfiles(element.profiles, profiles);
  if (access) element.access = allRules([element.access, access]);
}

/** Keeps an element out of the profiles and contracts that lack one whose value it gives. */
export function hideWith(element: Element, { profiles, tags = [] }: Restrictions): void {
  restrict(element, { profiles });
  const added = tags.filter((tag) => !element.tags?.includes(tag));
  if (added.length > 0)
    element.inheritedTags = unique([...(element.inheritedTags ?? []), ...added]);
}

/** A field's own guards, and those of its type and of the same field in that type's interfaces. */
export function guardsOf(
  schema: SourceSchema,
  type: SourceType,
  fieldName: string,
): AccessRule[] | undefined {
  const owners = [type, ...type.interfaces.flatMap((name) => schema.types.get(name) ?? [])];
  return allRules(owners.flatMap(({ access, fields }) => [access, fields.get(fieldName)?.access]));
}
