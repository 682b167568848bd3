import type { AccessRule } from '../../../supergraph/src/index.js';
import type { Report, Spot } from '../report.js';
import { asList, type Applied, type SourceElement } from './source-schema.js';

/** Reads the directives that mean the same in every dialect: who may see and use an element. */
export function readMarks(element: SourceElement, spot: () => Spot, report: Report): void {
  const require = (rule: AccessRule): void =>
    void (element.access = [...(element.access ?? []), rule]);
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
        require({ kind: 'authenticated', anyOf: [] });
        break;
      case 'requiresScopes':
        require({ kind: 'scopes', anyOf: groups(directive, 'scopes') });
        break;
      case 'policy':
        require({ kind: 'policies', anyOf: groups(directive, 'policies') });
        break;
    }
  }
}

/** Marks intersect, and a missing mark does not count. */
export function commonProfiles(
  left: readonly string[] | undefined,
  right: readonly string[] | undefined,
): readonly string[] | undefined {
  return left && right ? left.filter((profile) => right.includes(profile)) : (left ?? right);
}
