import type { GraphQLFormattedError } from 'graphql';
import type { ExecutionResult } from './context.js';
import type { Data } from './data.js';
import { withErrors } from './execute.js';
import type { PathKey } from './field-errors.js';
import type { SentData } from './sent-data.js';
import type { Pending } from './shaper.js';

/** `deferSpec=20220824`, or graphql 17's `incrementalSpec=v0.2`. */
export type DeferFormat = '20220824' | 'v0.2';

export interface Increment extends ExecutionResult {
  path: PathKey[];
  label?: string;
}

/** One part of a response, in the `deferSpec=20220824` format. */
export interface DeferredPart {
  data?: ExecutionResult['data'];
  errors?: GraphQLFormattedError[];
  incremental?: Increment[];
  hasNext: boolean;
}

/** One part of a response, in the `incrementalSpec=v0.2` format. */
export interface IncrementalPart {
  data?: ExecutionResult['data'];
  errors?: GraphQLFormattedError[];
  pending?: { id: string; path: PathKey[]; label?: string }[];
  incremental?: { id: string; subPath?: PathKey[]; data: Data; errors?: GraphQLFormattedError[] }[];
  completed?: { id: string; errors?: GraphQLFormattedError[] }[];
  hasNext: boolean;
}

export interface FragmentErrors {
  readonly all: GraphQLFormattedError[];
  /** Those that no earlier part had. */
  readonly fresh: GraphQLFormattedError[];
}

/** Gathers what goes into the next part, besides its `data`, `errors` and `hasNext`. */
export interface PartWriter {
  announce(pending: Pending): void;
  /** Returns whether the client gets the data. */
  deliver(pending: Pending, data: Data | null, errors: FragmentErrors, sent: SentData): boolean;
  /** Ends the response, with fragments outstanding. */
  abort(errors: GraphQLFormattedError[]): void;
  take(): Partial<DeferredPart | IncrementalPart>;
}

export class Writer20220824 implements PartWriter {
  private readonly incremental: Increment[] = [];

  announce(): void {
    // This format tells of a fragment only when it is there.
  }

  deliver(
    { path, fragment: { label } }: Pending,
    data: Data | null,
    errors: FragmentErrors,
    sent: SentData,
  ): boolean {
    // Another fragment's error has replaced the object with null.
    if (!sent.at(path)) return false;
    if (data) sent.compare(path, data);
    this.incremental.push(
      withErrors(
        { data, path: [...path], ...(label !== undefined && { label }) },
        data ? errors.fresh : errors.all,
      ),
    );
    return data !== null;
  }

  abort(errors: GraphQLFormattedError[]): void {
    this.incremental.push({ data: null, errors, path: [] });
  }

  take(): Partial<DeferredPart> {
    return this.incremental.length > 0 ? { incremental: this.incremental.splice(0) } : {};
  }
}

/** Announces each fragment under an id, and sends no field twice. */
export class WriterV02 implements PartWriter {
  private readonly ids = new Map<Pending, string>();
  private announced = 0;
  private part: Partial<IncrementalPart> = {};

  announce(pending: Pending): void {
    const id = String(this.announced++);
    const { label } = pending.fragment;
    this.ids.set(pending, id);
    (this.part.pending ??= []).push({
      id,
      path: [...pending.path],
      ...(label !== undefined && { label }),
    });
  }

  deliver(pending: Pending, data: Data | null, errors: FragmentErrors, sent: SentData): boolean {
    const id = this.ids.get(pending)!;
    const change = data && sent.compare(pending.path, data);
    if (!change || change.erases) {
      this.complete(pending, errors.all);
      return false;
    }
    const { additions } = change;
    if (additions.length === 0 && errors.fresh.length > 0)
      additions.push({ subPath: [], data: {} });
    additions.forEach(({ subPath, data: added }, index) => {
      const entry = { id, ...(subPath.length > 0 && { subPath }), data: added };
      (this.part.incremental ??= []).push(withErrors(entry, index === 0 ? errors.fresh : []));
    });
    this.complete(pending, []);
    return true;
  }

  abort(errors: GraphQLFormattedError[]): void {
    for (const pending of this.ids.keys()) this.complete(pending, errors);
  }

  take(): Partial<IncrementalPart> {
    const { part } = this;
    this.part = {};
    return part;
  }

  private complete(pending: Pending, errors: GraphQLFormattedError[]): void {
    (this.part.completed ??= []).push(withErrors({ id: this.ids.get(pending)! }, errors));
    this.ids.delete(pending);
  }
}
