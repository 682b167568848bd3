import { h, type Child } from '../core/dom.js';

/** With no `rows`, it takes the room that is left. */
export function editor(placeholder: string, rows?: number): HTMLTextAreaElement {
  const element = h('textarea', { spellcheck: 'false', wrap: 'off', placeholder, rows });
  element.classList.toggle('grow', rows === undefined);
  return element;
}

/** A form that Ctrl+Enter, or Command+Enter, sends from inside a text area too. */
export function editorForm(onSubmit: () => void, ...content: Child[]): HTMLFormElement {
  const form = h('form.editor', content);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  form.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
    if (key === 'Enter' && (ctrlKey || metaKey)) form.requestSubmit();
  });
  return form;
}

export function submitRow(label: string, hint: string): HTMLElement {
  const shortcut = { 'aria-keyshortcuts': 'Control+Enter', title: 'Ctrl+Enter' };
  return h('div.toolbar', h('button.primary', shortcut, label), h('span.muted', hint));
}
