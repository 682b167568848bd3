import { Observable } from 'rxjs';
import type { FederationState } from '../model/types.js';

const REREAD_INTERVAL_MS = 5_000;

export interface WatchOptions {
  /** How often stored state is reread without a message. Default 5 seconds. */
  readonly intervalMs?: number;
  /** Hears of each failed read; watching goes on. */
  readonly onError?: (error: Error) => void;
}

export interface WatchReading {
  readonly state: FederationState;
  /** When this changes, the state is given again even if it is the same. */
  readonly namesMilestone: string;
}

/** Reads at once, on each hint and on a timer; one read at a time, so a burst costs two. */
export function watchFederation(
  read: () => Promise<WatchReading>,
  hints: Observable<void>,
  { intervalMs = REREAD_INTERVAL_MS, onError }: WatchOptions,
): Observable<FederationState> {
  return new Observable((subscriber) => {
    let last: string | undefined;
    let isReading = false;
    let isStale = false;

    const refresh = async (): Promise<void> => {
      isStale = true;
      if (isReading) return;
      isReading = true;
      while (isStale && !subscriber.closed) {
        isStale = false;
        try {
          const { state, namesMilestone } = await read();
          const current = fingerprint(state) + namesMilestone;
          if (current !== last) subscriber.next(state);
          last = current;
        } catch (error) {
          // The next read that works is emitted even if nothing changed, so watchers see the recovery.
          last = undefined;
          if (!subscriber.closed) onError?.(error as Error);
        }
      }
      isReading = false;
    };

    const timer = setInterval(() => void refresh(), intervalMs).unref();
    subscriber.add(() => clearInterval(timer));
    subscriber.add(
      hints.subscribe({ next: () => void refresh(), complete: () => subscriber.complete() }),
    );
    void refresh();
  });
}

/** Ids stand for the documents. */
function fingerprint(state: FederationState): string {
  return JSON.stringify(state, (key, value: unknown) =>
    key === 'document' || key === 'extensionDocuments' ? undefined : value,
  );
}
