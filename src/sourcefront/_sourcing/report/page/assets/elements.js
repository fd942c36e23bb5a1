// Names reach the page only as text nodes, never as markup.

const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("chart").namespaceURI, tag), attributes, children);

function setContent(id, ...children) {
  byId(id).replaceChildren(filled(document.createDocumentFragment(), {}, children));
}

// An element with nothing to say is hidden.
function setOptional(id, ...children) {
  setContent(id, ...children);
  byId(id).hidden = !byId(id).hasChildNodes();
}

function isInView(node) {
  const { top, bottom } = node.getBoundingClientRect();
  return bottom > byId("bar").getBoundingClientRect().bottom && top < window.innerHeight;
}

function download(fileName, text) {
  const address = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  html("a", { href: address, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
