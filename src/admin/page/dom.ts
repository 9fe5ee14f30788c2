/** Builds elements and brings the document up to date with them. A string only ever becomes a text node. */

import { printable } from "../view/words.js";

export type Child = Element | string | false | null | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

const SVG = new Set(["svg", "path", "text", "rect", "circle"]);

function nodesOf(children: readonly Child[]): Node[] {
  return children.flatMap((child): Node[] => {
    if (!child) return [];
    if (typeof child === "string") return [document.createTextNode(printable(child))];
    return child instanceof Element ? [child] : nodesOf(child);
  });
}

/** `name` is a tag with any classes, as in "p.muted". */
export function h(name: string, attributes: Attributes = {}, ...children: Child[]): Element {
  const [tag = "", ...classes] = name.split(".").filter(Boolean);
  const element = SVG.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length > 0) element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes))
    if (value !== undefined && value !== false)
      element.setAttribute(key, value === true ? "" : String(value));
  element.append(...nodesOf(children));
  return element;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`The page has no ${id}.`);
}

const keyOf = (node: Node): string | null => (node instanceof Element ? node.getAttribute("data-key") : null);

function update(old: Node, fresh: Node): void {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element && fresh instanceof Element)) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  // Whether a <details> is open is the reader's choice.
  for (const name of old.getAttributeNames())
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  merge(old, [...fresh.childNodes]);
}

function merge(parent: Element, nodes: readonly Node[]): void {
  const unkeyed = [...parent.childNodes].filter((node) => keyOf(node) === null);
  const keyed = new Map([...parent.children].map((node) => [keyOf(node), node]));
  const wanted = nodes.map((fresh) => {
    const key = keyOf(fresh);
    const old = key === null ? unkeyed.shift() : keyed.get(key);
    keyed.delete(key);
    if (old?.nodeName !== fresh.nodeName) return fresh;
    update(old, fresh);
    return old;
  });
  const kept = new Set(wanted);
  for (const node of [...parent.childNodes]) if (!kept.has(node)) node.remove();
  let next: Node | null = parent.firstChild;
  for (const node of wanted) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** Changes only what differs, so that focus, selected text and scrolling survive. `data-key` names a child that moves. */
export function render(parent: Element, ...children: Child[]): void {
  const focused = document.activeElement;
  merge(parent, nodesOf(children));
  if (focused instanceof HTMLElement && focused !== document.activeElement)
    focused.focus({ preventScroll: true });
}

export function meter(label: string, value: number, max: number, high = 0.75 * max): Element {
  return h("meter", {
    "aria-label": label,
    value,
    max: max || 1,
    low: high,
    high: (high + max) / 2,
    optimum: 0,
  });
}
