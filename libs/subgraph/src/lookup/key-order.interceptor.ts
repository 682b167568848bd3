import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { GqlExecutionContext } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { mergeMap, type Observable } from 'rxjs';
import { identityOf, isSingleValue, type KeyFields } from './lookup-key.js';

/**
 * Puts a lookup's rows in the order of its keys, with null for a miss. The gateway joins by
 * position, while `WHERE id IN (…)` gives rows in any order and leaves misses out.
 */
export class KeyOrderInterceptor implements NestInterceptor {
  constructor(private readonly key: KeyFields) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const call = GqlExecutionContext.create(context);
    const { parentType, fieldName } = call.getInfo<GraphQLResolveInfo>();
    const [argument] = parentType.getFields()[fieldName].args;
    // Copied, in case the resolver sorts them.
    const keys = [...(call.getArgs<Record<string, unknown[] | null>>()[argument.name] ?? [])];
    return next.handle().pipe(
      mergeMap(async (result: Iterable<unknown> | null | undefined) => {
        const rows = await Promise.all(Array.from(result ?? [], settle));
        return this.inKeyOrder(rows, keys, fieldName);
      }),
    );
  }

  private inKeyOrder(rows: unknown[], keys: unknown[], fieldName: string): unknown[] {
    const positional = rows.length === keys.length;
    const rowsByIdentity = new Map<string, unknown>();
    for (const row of rows) {
      if (row === null || row === undefined) continue;
      if (row instanceof Error) {
        if (positional) continue;
        throw row;
      }
      const identity = identityOf(row, this.key);
      if (identity !== undefined) rowsByIdentity.set(identity, row);
      else if (positional) return rows;
      else {
        throw new Error(
          `The lookup ${fieldName} gave ${rows.length} rows for ${keys.length} keys, and a row lacks its key. Return the key fields with each row, or one row or null for each key, in order.`,
        );
      }
    }
    return keys.map((key, index) => {
      const object = isSingleValue(this.key) ? { [this.key[0].name]: key } : key;
      const failure = positional && rows[index] instanceof Error ? rows[index] : null;
      return rowsByIdentity.get(identityOf(object, this.key) ?? '') ?? failure;
    });
  }
}

/** A row may be a promise, whose failure should cost that row alone. */
function settle(row: unknown): Promise<unknown> {
  return Promise.resolve(row).catch((cause: unknown) =>
    cause instanceof Error ? cause : new Error(String(cause)),
  );
}
