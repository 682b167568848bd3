import { h } from '../core/dom.js';

export function editor(selector, attributes) {
  return h(`textarea${selector}`, { spellcheck: 'false', wrap: 'off', ...attributes });
}

/** A form that Ctrl+Enter, or Command+Enter, sends from inside a text area too. */
export function editorForm(onSubmit, ...content) {
  const submit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  const keydown = ({ key, ctrlKey, metaKey }) => {
    if (key === 'Enter' && (ctrlKey || metaKey)) form.requestSubmit();
  };
  const form = h('form.editor', { submit, keydown }, content);
  return form;
}

export function submitRow(label, hint, ...others) {
  const shortcut = { 'aria-keyshortcuts': 'Control+Enter', title: 'Ctrl+Enter' };
  return h('div.toolbar', h('button.primary', shortcut, label), others, h('span.muted', hint));
}
