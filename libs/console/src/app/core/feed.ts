import { messageOf } from './api.js';

const REFRESH_MS = 3500;

export interface Feed<Question> {
  /** Asks at once about something new, and about the same thing only when its answer is old. */
  update(question: Question): void;
}

interface FeedOptions<Question, Data> {
  readonly ask: (question: Question) => Promise<Data>;
  readonly onData: (data: Data) => void;
  readonly onError: (message: string) => void;
}

/** Follows figures that change with no event. A late answer to an earlier question is dropped. */
export function createFeed<Question, Data>(options: FeedOptions<Question, Data>): Feed<Question> {
  let latest: { subject: string; answeredAt?: number } | undefined;
  return {
    update(question) {
      const subject = JSON.stringify([question]);
      const age = performance.now() - (latest?.answeredAt ?? Infinity);
      if (subject === latest?.subject && age < REFRESH_MS) return;
      const asked: typeof latest = (latest = { subject });
      void options
        .ask(question)
        .then(
          (data) => asked === latest && options.onData(data),
          (error) => asked === latest && options.onError(messageOf(error)),
        )
        .finally(() => (asked.answeredAt = performance.now()));
    },
  };
}
