import { didYouMean } from '../../../common/src/index.js';
import type { FieldSet, ValueTemplate } from '../../../supergraph/src/index.js';
import { applied, optionalText, type SourceField } from '../source/source-schema.js';
import { Scanner } from './scanner.js';
import { fieldsOf } from './template-fields.js';

export interface PathSegment {
  readonly field: string;
  readonly args: Map<string, ValueTemplate>;
}

const SCOPES = ['arguments', 'fields', 'contextData', 'scopedContextData'];

/** Reads the path of `@delegate`: `port(code: $fields:homePort).berths(first: 3)`. */
export function parseDelegatePath(text: string): PathSegment[] {
  const scanner = new Scanner(text);
  const variable = (): ValueTemplate => {
    const scope = scanner.name();
    if (!SCOPES.includes(scope)) {
      throw new Error(
        `"$${scope}" is not one of $${SCOPES.join(', $')}.${didYouMean(scope, SCOPES)}`,
      );
    }
    scanner.expect(':');
    if (scope === 'fields') return scanner.fieldPath();
    const name = scanner.name();
    if (scope === 'arguments') return { kind: 'argument', name };
    return { kind: scope as 'contextData' | 'scopedContextData', name };
  };
  return scanner.until(undefined, () => {
    const field = scanner.name();
    const entries = scanner.takes('(') ? scanner.entries(')', variable) : [];
    scanner.takes('.');
    return { field, args: new Map(entries.map(({ name, value }) => [name, value])) };
  });
}

/** The path of a field's `@delegate`. Throws if it cannot be read. */
export function pathOf(field: SourceField): PathSegment[] {
  return parseDelegatePath(optionalText(applied(field, 'delegate')!, 'path') ?? '');
}

/** What a delegated field reads from its parent. A faulty path is reported when it is resolved. */
export function inputsOf(field: SourceField): FieldSet {
  try {
    return pathOf(field).flatMap(({ args }) => [...args.values()].flatMap(fieldsOf));
  } catch {
    return [];
  }
}
