import { messageOf } from '../core/api.js';
import { fill, h, type Child } from '../core/dom.js';
import { note } from './marks.js';

export interface Slot {
  readonly element: HTMLElement;
  show(...content: Child[]): void;
  /**
   * While the subject stays the same, so does the content, until a different answer is in.
   * Resolves to true if it showed the first answer about a subject.
   */
  load<Data>(
    subject: unknown,
    answer: Promise<Data>,
    render: (data: Data) => Child,
  ): Promise<boolean>;
}

/** A place for what the gateway answers. A late answer to an earlier question is dropped. */
export function createSlot(selector = 'div'): Slot {
  const element = h(selector);
  let latestLoad = 0;
  let subject: unknown;
  let shown: string | undefined;

  function show(...content: Child[]): void {
    latestLoad++;
    subject = shown = undefined;
    element.removeAttribute('aria-busy');
    fill(element, content);
  }

  async function load<Data>(
    nextSubject: unknown,
    answer: Promise<Data>,
    render: (data: Data) => Child,
  ): Promise<boolean> {
    if (nextSubject !== subject) show(h('p.note.loading', 'Loading…'));
    subject = nextSubject;
    const thisLoad = ++latestLoad;
    element.setAttribute('aria-busy', 'true');
    const outcome = await answer.then(
      (data) => ({ data }),
      (error) => ({ message: messageOf(error) }),
    );
    if (thisLoad !== latestLoad) return false;
    element.removeAttribute('aria-busy');
    const digest = JSON.stringify(outcome);
    if (digest === shown) return false;
    const isFirst = shown === undefined;
    shown = digest;
    fill(element, 'data' in outcome ? render(outcome.data) : note(outcome.message));
    return isFirst;
  }

  return { element, show, load };
}
