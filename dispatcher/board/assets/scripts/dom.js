// Views describe the page with `h`, and `render` changes only what differs. So a refresh keeps the reader's scroll,
// focus, selection and open rows. A string is only ever written as a text node or an attribute, never as markup.

const SVG = "http://www.w3.org/2000/svg";
const PROPERTIES = /^(on[a-z]+|tip|value|defaultValue|checked)$/;
const descriptions = new WeakMap();

/** `selector` is a tag with any classes: `td.number`. Props may come first. A false or null child keeps its place. */
export function h(selector, ...children) {
  const props = children[0]?.constructor === Object && !children[0].tag ? children.shift() : {};
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, props.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children: children.flat(Infinity).map(describe) };
}

function describe(child) {
  return child?.tag ? child : { tag: "#text", text: child === false ? "" : String(child ?? ""), props: {} };
}

export function render(parent, children) {
  const spare = Map.groupBy([...parent.childNodes].reverse(), (node) => identity(descriptions.get(node)));
  const nodes = children.map((child) => spare.get(identity(child))?.pop() ?? create(parent, child));
  for (const unused of spare.values()) unused.forEach((node) => node.remove());
  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    update(node, children[index]);
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  });
}

function identity(description) {
  return description && `${description.tag} ${description.props.key ?? ""}`;
}

function create(parent, { tag }) {
  if (tag === "#text") return document.createTextNode("");
  const isDrawing = tag === "svg" || parent.namespaceURI === SVG;
  return isDrawing ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function update(node, description) {
  const before = descriptions.get(node);
  if (before === description) return;
  descriptions.set(node, description);
  if (description.tag === "#text") {
    if (node.data !== description.text) node.data = description.text;
    return;
  }
  // Children first: a select needs its options before its value.
  if (description.children.length || node.firstChild) render(node, description.children);
  for (const name in { ...before?.props, ...description.props }) {
    setProp(node, name, description.props[name], before?.props[name]);
  }
}

function setProp(node, name, value, before) {
  if (PROPERTIES.test(name)) {
    if (node[name] !== value) node[name] = value ?? null;
  } else if (name === "style") {
    for (const key in { ...before, ...value }) node.style.setProperty(key, value?.[key] ?? "");
  } else if (name !== "key" && value !== before) {
    if (value === false || value == null) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? "" : value);
  }
}
