"use strict";

const byId = (id) => document.getElementById(id);
const number = (count) => count.toLocaleString(document.documentElement.lang);

/** Strings among the children become text nodes. Nothing on a page is parsed as markup. */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child || child === ""));
  return node;
}
