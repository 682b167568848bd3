import { applyDecorators, SetMetadata, UseInterceptors, type Type } from '@nestjs/common';
import { Args, ID, Query } from '@nestjs/graphql';
import type { GraphQLScalarType } from 'graphql';
import { KeyOrderInterceptor } from './key-order.interceptor.js';
import { parseKey } from './lookup-key.js';

export const LOOKUP_METADATA = 'nest-federation:lookup';

export interface LookupOptions {
  /** The fields that identify an object, such as `sku` or `maker { id } serial`. By default `id`. */
  key?: string;
  /** The query field's name. By default the method's. */
  name?: string;
  /** Shows the query field to the gateway's clients too. */
  public?: boolean;
}

/**
 * Makes a method the query through which gateways fetch this service's fields of a shared type.
 * It gets all the keys at once, and returns the rows it finds, in any order.
 *
 * Code first, name the type. Schema first, leave it out, and declare the query field in the SDL:
 * `productsByIds(keys: [ID!]!): [Product]!`.
 */
export function Lookup(options?: LookupOptions): MethodDecorator;
export function Lookup(type: () => Type, options?: LookupOptions): MethodDecorator;
export function Lookup(
  first?: (() => Type) | LookupOptions,
  second?: LookupOptions,
): MethodDecorator {
  const [type, options = {}] = typeof first === 'function' ? [first, second] : [undefined, first];
  return (target, method, descriptor) => {
    const { key = 'id', name = String(method) } = options;
    const lookup: Required<LookupOptions> = { key, name, public: options.public ?? false };
    applyDecorators(
      type ? Query(() => [type()], { name, nullable: 'items' }) : Query(name),
      UseInterceptors(new KeyOrderInterceptor(parseKey(key))),
      SetMetadata(LOOKUP_METADATA, lookup),
    )(target, method, descriptor);
  };
}

/**
 * The keys that a `@Lookup()` is asked for: short for `@Args('keys', { type: () => [ID] })`.
 * For a key of several fields, name an input type that has those fields.
 */
export function Keys(type: () => Type | GraphQLScalarType = () => ID): ParameterDecorator {
  return Args('keys', { type: () => [type()] });
}
