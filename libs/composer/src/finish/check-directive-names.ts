import type { Report, SourceLocation } from '../report.js';
import { isMisspelling } from '../source/similar-names.js';
import type { Applied } from '../source/source-schema.js';

const RESTRICTING: readonly string[] = [
  ...['inaccessible', 'internal', 'visibility'],
  ...['authenticated', 'requiresScopes', 'policy'],
];
const IN_FILES: readonly string[] = [...RESTRICTING, 'delegate', 'computed', 'setScope', 'tag'];
const ON_SCHEMA: readonly string[] = ['_removeRootTypes', '_removeType', '_removeField'];

/** Directives that look like access rules: nothing behind the gateway would enforce them in a file. */
const ACCESS_DIRECTIVE =
  /auth|role|scope|permission|polic[yi]|guard|acl|secur|private|admin|hid(e|den)|visib/i;

/** A service may have directives of its own, but it defines those. */
export function checkUndefinedDirective(
  { name }: Applied,
  locate: () => SourceLocation,
  report: Report,
): void {
  checkSpelling(name, RESTRICTING, locate, report);
}

export function checkFileDirective(
  { name }: Applied,
  locate: () => SourceLocation,
  report: Report,
): void {
  if (IN_FILES.includes(name) || !checkSpelling(name, IN_FILES, locate, report)) return;
  if (!ACCESS_DIRECTIVE.test(name)) return;
  report.error(
    'UNENFORCED_ACCESS_DIRECTIVE',
    locate(),
    `@${name} looks like an access rule, and the gateway does not enforce it.`,
    'Use @authenticated, @requiresScopes, @policy, @visibility or @inaccessible, or enforce it in the service.',
  );
}

/** For what stands on `extend schema` in a file, other than a rename or a removal. */
export function checkSchemaDirective({ name }: Applied, at: SourceLocation, report: Report): void {
  if (!checkSpelling(name, ON_SCHEMA, () => at, report) || !RESTRICTING.includes(name)) return;
  const message = `@${name} is not enforced on a schema.`;
  report.error('UNENFORCED_ACCESS_DIRECTIVE', at, message, 'Move it to a type or a field.');
}

/** A misspelt rule would do nothing, in silence. Returns whether the name passed. */
function checkSpelling(
  name: string,
  known: readonly string[],
  locate: () => SourceLocation,
  report: Report,
): boolean {
  const meant = known.includes(name) ? undefined : known.find((one) => isMisspelling(name, one));
  if (meant === undefined) return true;
  const message = `There is no directive @${name}. Did you mean "@${meant}"?`;
  report.error('UNKNOWN_DIRECTIVE', locate(), message, 'Mend its name.');
  return false;
}
