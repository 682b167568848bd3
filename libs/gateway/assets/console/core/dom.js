const SVG = 'http://www.w3.org/2000/svg';

/**
 * An element such as `div.card.wide`. Strings become text nodes, so data never becomes markup.
 * An attribute that is a function listens: `{ click() {} }`.
 */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  return build(element, content);
}

export function svg(tag, ...content) {
  return build(document.createElementNS(SVG, tag), content);
}

/** Replaces the children, and keeps the keyboard's place and what was unfolded among them. */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && keyOf(document.activeElement);
  const unfolded = new Set([...parent.querySelectorAll('details[open] > summary')].map(keyOf));
  parent.replaceChildren(fragmentOf(children));
  for (const summary of parent.querySelectorAll('summary')) {
    if (unfolded.has(keyOf(summary))) summary.parentElement.open = true;
  }
  if (!focused || document.activeElement === parent) return;
  const candidates = [...parent.querySelectorAll('a, button, summary, [data-key]')];
  const successor = candidates.find((element) => keyOf(element) === focused);
  (successor ?? parent.closest('[tabindex]'))?.focus({ preventScroll: true });
}

function keyOf(element) {
  return element.dataset.key ?? element.getAttribute('href') ?? element.textContent;
}

function build(element, content) {
  const hasAttributes = content[0]?.constructor === Object;
  for (const [name, value] of Object.entries(hasAttributes ? content[0] : {})) {
    if (typeof value === 'function') element.addEventListener(name, value);
    // The page's policy refuses a style attribute, but not properties that are set one by one.
    else if (name === 'style') Object.assign(element.style, value);
    else if (isPresent(value)) element.setAttribute(name, value);
  }
  element.append(fragmentOf(hasAttributes ? content.slice(1) : content));
  return element;
}

function fragmentOf(children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (isPresent(child)) fragment.append(child);
  return fragment;
}

function isPresent(value) {
  return value !== undefined && value !== null && value !== false;
}
