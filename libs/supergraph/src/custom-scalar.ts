import { valueFromASTUntyped, type ValueNode } from 'graphql';
import { printLiteral } from './literals.js';

/**
 * The gateway never parses a custom scalar: its owner does. Literals are read only to show defaults,
 * and graphql-js cannot print a list or an object there, so those are shown as their text.
 */
export const customScalar = {
  parseValue: (value: unknown): unknown => value,
  parseLiteral(node: ValueNode): unknown {
    const value = valueFromASTUntyped(node);
    return typeof value === 'object' && value !== null ? printLiteral(node) : (value ?? null);
  },
};
