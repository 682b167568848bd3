import type { AccessRule } from '../../../supergraph/src/index.js';
import type { Report, Spot } from '../report.js';
import {
  asList,
  type Applied,
  type SourceElement,
  type SourceSchema,
  type SourceType,
} from './source-schema.js';

interface Whereabouts {
  readonly type: SourceType;
  /** The field or enum value that is the element, or that takes it as an argument. */
  readonly child: SourceElement | undefined;
  readonly spot: () => Spot;
}

/** Reads the directives that mean the same in every dialect: who may see and use an element. */
export function readMarks(
  element: SourceElement,
  { type, child, spot }: Whereabouts,
  report: Report,
): void {
  const isGiven =
    type.kind === 'input' || (child !== undefined && (child !== element || type.kind === 'enum'));
  const require = ({ name }: Applied, rule: AccessRule): void => {
    element.access = [...(element.access ?? []), rule];
    if (!isGiven) return;
    const message = `@${name} is not enforced on arguments, inputs and enum values.`;
    const remedy = 'Move it to the field, or hide the element with @visibility.';
    report.error('UNENFORCED_ACCESS_DIRECTIVE', spot(), message, remedy);
  };
  const names = ({ name }: Applied, value: unknown, example: string): string[] => {
    const list = asList(value);
    if (value != null && list.every((item) => typeof item === 'string')) return list;
    const message = `The arguments of @${name} cannot be read, so it could not be enforced.`;
    report.error('INVALID_ACCESS_DIRECTIVE', spot(), message, `Write it as @${name}(${example}).`);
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
 * All subgraphs share a root type, so the marks that one puts on it are for its own fields. Only in
 * Federation do access rules stay on the type, for all: its teams may be counting on that.
 */
export function lowerRootMarks({ roots, dialect }: SourceSchema): void {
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

/** Marks intersect, and a missing mark does not count. */
export function commonProfiles(
  left: readonly string[] | undefined,
  right: readonly string[] | undefined,
): readonly string[] | undefined {
  return left && right ? left.filter((profile) => right.includes(profile)) : (left ?? right);
}
