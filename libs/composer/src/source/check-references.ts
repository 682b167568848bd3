import { didYouMean } from '../../../common/src/index.js';
import {
  isBuiltInScalar,
  isComposite,
  namedType,
  type TypeKind,
} from '../../../supergraph/src/index.js';
import type { Report, SourceLocation } from '../report.js';
import type { SourceType } from './source-schema.js';

export interface TypeScope {
  readonly types: ReadonlyMap<string, { kind: TypeKind }>;
  /** The gateway's own resolvers may name types that only services define. */
  readonly open?: boolean;
  locate(type: SourceType, child?: { name: string }): SourceLocation;
}

const KINDS_BY_ROLE: Readonly<Record<string, (type: { kind: TypeKind }) => boolean>> = {
  'an input type': (type) => !isComposite(type),
  'an output type': ({ kind }) => kind !== 'input',
  'an interface': ({ kind }) => kind === 'interface',
  'an object type': ({ kind }) => kind === 'object',
};

/** Checks that every type that these types name exists, and is of a kind that may stand there. */
export function checkReferences(
  types: Iterable<SourceType>,
  scope: TypeScope,
  report: Report,
): void {
  const check = (
    reference: string,
    role: string,
    type: SourceType,
    child?: { name: string },
  ): void => {
    const name = namedType(reference);
    const target = isBuiltInScalar(name) ? { kind: 'scalar' as const } : scope.types.get(name);
    if (!target && !scope.open) {
      const message = `The type "${name}" is not defined.${didYouMean(name, scope.types.keys())}`;
      report.error(
        'UNKNOWN_TYPE',
        scope.locate(type, child),
        message,
        'Define it, or mend the name.',
      );
    } else if (target && !KINDS_BY_ROLE[role](target)) {
      const message = `"${name}" is not ${role}.`;
      report.error('INVALID_GRAPHQL', scope.locate(type, child), message, `Use ${role} here.`);
    }
  };
  const checkName = ({ publicName }: { publicName: string }, type: SourceType): void => {
    if (!publicName.startsWith('__')) return;
    const message = `The name "${publicName}" begins with "__", which introspection reserves.`;
    report.error('INVALID_GRAPHQL', scope.locate(type), message, 'Rename it.');
  };

  for (const type of types) {
    checkName(type, type);
    for (const name of type.interfaces) check(name, 'an interface', type);
    for (const name of type.members) check(name, 'an object type', type);
    for (const field of type.fields.values()) {
      checkName(field, type);
      check(field.type, type.kind === 'input' ? 'an input type' : 'an output type', type, field);
      for (const argument of field.args) {
        checkName(argument, type);
        check(argument.type, 'an input type', type, field);
      }
    }
  }
}
