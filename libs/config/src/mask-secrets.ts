import { MASK, maskUrl } from './reader/mask-url.js';
import { declarationsOf } from './reader/setting.decorator.js';
import { section, type SectionClass, type Shape } from './reader/shape.js';

/** Loaded settings as plain JSON that is safe to print. */
export function maskSecrets(settings: object): Record<string, unknown> {
  return mask(settings, section(settings.constructor as SectionClass)) as Record<string, unknown>;
}

function mask(value: unknown, shape: Shape): unknown {
  switch (shape.kind) {
    case 'leaf':
      if (shape.secret) return MASK;
      return typeof value === 'string' && !shape.isPath ? maskUrl(value) : value;
    case 'list':
      if (!Array.isArray(value)) return mask(value, shape.item);
      return value.map((item) => mask(item, shape.item));
    case 'map':
      return Object.fromEntries(
        Object.entries(value as object).map(([key, item]) => [key, mask(item, shape.item)]),
      );
    case 'section': {
      if (typeof value === 'string') return maskUrl(value);
      // Another library's object, such as a Redis client, may hold anything.
      if (!(value instanceof shape.type)) return MASK;
      const members = value as Record<string, unknown>;
      return Object.fromEntries(
        [...declarationsOf(shape.type)]
          .filter(([key]) => members[key] !== undefined)
          .map(([key, declaration]) => [key, mask(members[key], declaration.shape)]),
      );
    }
  }
}
