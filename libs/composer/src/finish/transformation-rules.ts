import { DiagnosticError } from '../report.js';
import { textArgument, type Applied } from '../source/source-schema.js';

const COORDINATE = /^(\w+)(?:\.(\w+)(?:\((\w+):\))?)?$/;

/** Ours begin with an underscore, and a misspelt one must not pass for some other directive. */
export function isTransformation(rule: Applied): boolean {
  return /^_(remove|rename|ignore)/i.test(rule.name) || isFusionRule(rule);
}

function isFusionRule({ name, args }: Applied): boolean {
  return (name === 'remove' || name === 'rename') && args.coordinate !== undefined;
}

/** Reads Fusion 14's `@remove(coordinate:)` and `@rename(coordinate:, newName:)` as our rules. */
export function asOwnRule(rule: Applied): Applied {
  if (!isFusionRule(rule)) return rule;
  const [, typeName, fieldName, argumentName] =
    COORDINATE.exec(textArgument(rule, 'coordinate')) ?? [];
  if (!typeName || (argumentName && rule.name === 'remove')) {
    throw new DiagnosticError(
      'Its coordinate cannot be used.',
      'Name a type or a field, as in "Ship.name".',
    );
  }
  const what = argumentName ? 'Argument' : fieldName ? 'Field' : 'Type';
  const args = { typeName, fieldName, argumentName, [`new${what}Name`]: rule.args.newName };
  return { ...rule, name: `_${rule.name}${what}`, args };
}
