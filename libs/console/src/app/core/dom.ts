import morphdom from 'morphdom';

export type Child = Node | string | number | false | null | undefined | readonly Child[];

type Attributes = Readonly<Record<string, string | number | false | undefined>>;
type Content = [Attributes | Child, ...Child[]] | [];
type TagOf<Selector> = Selector extends `${infer Tag}.${string}` ? Tag : Selector;
type ElementOf<Selector> =
  TagOf<Selector> extends keyof HTMLElementTagNameMap
    ? HTMLElementTagNameMap[TagOf<Selector>]
    : HTMLElement;

/** An element such as `div.card.wide`. Strings become text nodes, so data never becomes markup. */
export function h<Selector extends string>(
  selector: Selector,
  ...content: Content
): ElementOf<Selector> {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  if (classes.length > 0) element.classList.add(...classes);
  return build(element, content) as ElementOf<Selector>;
}

export function svg(tag: string, ...content: Content): SVGElement {
  return build(document.createElementNS('http://www.w3.org/2000/svg', tag), content);
}

/** The page's policy refuses a style attribute, but not properties that are set one by one. */
export function setPixels(element: HTMLElement, properties: Record<string, number>): void {
  for (const [name, value] of Object.entries(properties)) {
    element.style.setProperty(name, `${value}px`);
  }
}

/** Replaces the children, and keeps the keyboard's place and what was unfolded among them. */
export function fill(parent: Element, ...children: Child[]): void {
  const summaries = (selector: string): HTMLElement[] => [
    ...parent.querySelectorAll<HTMLElement>(`${selector} > summary`),
  ];
  keepingFocus(parent, () => {
    const unfolded = new Set(summaries('details[open]').map(keyOf));
    parent.replaceChildren(fragmentOf(children));
    for (const summary of summaries('details')) {
      if (unfolded.has(keyOf(summary))) summary.parentElement?.setAttribute('open', '');
    }
  });
}

/**
 * Changes only what differs, so that selected text and scrolled tables stay as they are. Elements
 * are paired by `data-key`. As old ones are kept, the children may have no listeners or styles.
 */
export function patch(parent: Element, ...children: Child[]): void {
  const next = document.createElement(parent.localName);
  next.append(fragmentOf(children));
  keepingFocus(parent, () => {
    morphdom(parent, next, {
      childrenOnly: true,
      getNodeKey: (node) => (node instanceof HTMLElement ? node.dataset.key : undefined),
      onBeforeElUpdated: (from, to) => {
        if (from instanceof HTMLDetailsElement) to.toggleAttribute('open', from.open);
        return true;
      },
    });
  });
}

function keepingFocus(parent: Element, change: () => void): void {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && parent.contains(focused) && keyOf(focused);
  change();
  if (key === false || focused === parent) return;
  const candidates = parent.querySelectorAll<HTMLElement>('a, button, summary, [data-key]');
  const successor = [focused, ...candidates].find(
    (element) => element.isConnected && keyOf(element) === key,
  );
  (successor ?? parent.closest<HTMLElement>('[tabindex]'))?.focus({ preventScroll: true });
}

function keyOf(element: HTMLElement): string {
  return element.dataset.key ?? element.getAttribute('href') ?? element.textContent;
}

function build<Built extends Element>(element: Built, [first, ...rest]: Content): Built {
  if (!isAttributes(first)) element.append(fragmentOf(first));
  else {
    for (const [name, value] of Object.entries(first)) {
      if (value !== undefined && value !== false) element.setAttribute(name, String(value));
    }
  }
  element.append(fragmentOf(rest));
  return element;
}

function isAttributes(value: Attributes | Child): value is Attributes {
  return value?.constructor === Object;
}

function fragmentOf(child: Child, fragment = document.createDocumentFragment()): DocumentFragment {
  if (child instanceof Node) fragment.append(child);
  else if (typeof child === 'string' || typeof child === 'number') fragment.append(String(child));
  else if (child) for (const inner of child) fragmentOf(inner, fragment);
  return fragment;
}
