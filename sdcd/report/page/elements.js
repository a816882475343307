// Making elements. Users' text reaches the page only as text nodes, never as markup.

const $ = (id) => document.getElementById(id);
const range = (n, from = 0) => Array.from({ length: n }, (_, i) => from + i);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const greatest = (values, least = 0) => values.reduce((a, b) => Math.max(a, b), least);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Children may be nested in lists, and those that are false or empty are left out. */
const flatten = (children) => [children].flat(Infinity).filter((child) => child || child === 0);

function make(tag, children = [], attributes = {}, namespace = "http://www.w3.org/1999/xhtml") {
  const element = document.createElementNS(namespace, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of flatten(children)) element.append(child);
  return element;
}

const shape = (tag, attributes, children) =>
  make(tag, children, attributes, "http://www.w3.org/2000/svg");
const put = (id, ...children) => $(id).replaceChildren(...flatten(children));
const hint = (...children) => make("div", children, { class: "hint" });
const unbroken = (text) => make("span", text, { class: "unbroken" });
const withWholeDates = (text) =>
  text.split(/(\d{4}-\d\d(?:-\d\d)?)/).map((part, i) => (i % 2 ? unbroken(part) : part));
const badge = (text) => make("span", text, { class: "badge" });
const joined = (items, separator) => items.map((item, i) => [i > 0 && separator, item]);

function button(children, onclick, attributes = {}) {
  return Object.assign(make("button", children, { type: "button", ...attributes }), { onclick });
}
