import { fill, h } from '../core/dom.js';
import { note } from './marks.js';

/** A place for what the gateway answers. A late answer to an earlier question is dropped. */
export function createSlot(selector = 'div') {
  const element = h(selector);
  let latestLoad = 0;
  let subject;
  let shown;

  function show(...content) {
    latestLoad++;
    subject = shown = undefined;
    element.removeAttribute('aria-busy');
    fill(element, content);
  }

  /**
   * While the subject stays the same, so does the content, until a different answer is in.
   * Resolves to true if it showed the first answer about a subject.
   */
  async function load(nextSubject, answer, render) {
    if (nextSubject !== subject) show(h('p.note.loading', 'Loading…'));
    subject = nextSubject;
    const thisLoad = ++latestLoad;
    element.setAttribute('aria-busy', 'true');
    const outcome = await answer.then(
      (data) => ({ data }),
      ({ message }) => ({ message }),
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
