const report = JSON.parse(byId("data").textContent);
const STATUSES = ["failed", "incomplete", "passed"];
const WEIGHTS = ["error", "warning", "info", "waived"];
const RECORD_COLUMNS = 96; // a multiple of the usual field widths
const FEW_FINDINGS = 10; // up to this many are all shown at once
const noFilter = () => ({ text: "", kind: "", status: "", weight: "", product: null });
let filter = noFilter();

/** Every word of this script is in words.py. */
const say = (key, values) => report.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const outOf = (shown, all) => (shown === all ? number(all) : say("some", { shown: number(shown), all: number(all) }));
const mentions = (...texts) => !filter.text || texts.some((text) => text?.toLowerCase().includes(filter.text));

/** Only a page of a list is ever built, so that its length does not matter. */
function paged(parent, items, size, render, from = 0) {
  parent.append(...items.slice(from, from + size).map(render));
  if (items.length <= from + size) return;
  const more = parent.appendChild(element("button", "more", say("more", { count: number(items.length - from - size) })));
  more.onclick = () => {
    more.remove();
    paged(parent, items, size * 2, render, from + size);
  };
}

function fill(id, items, size, render) {
  byId(id).replaceChildren();
  paged(byId(id), items, size, render);
}

function toggle(name, value) {
  filter[name] = filter[name] === value ? noFilter()[name] : value;
  refresh();
}

/** On a phone, the product's findings are above it, and perhaps out of sight. */
function pick(product) {
  toggle("product", product);
  if (filter.product && byId("findings-card").getBoundingClientRect().top < 0) byId("findings-card").scrollIntoView();
}

function addChips(id, name, values, count) {
  for (const value of values.filter(count)) {
    const chip = byId(id).appendChild(element("button", `chip ${value}`, say(value), element("b", "", number(count(value)))));
    Object.assign(chip.dataset, { name, value });
    chip.onclick = () => toggle(name, value);
  }
}

function productCard(product) {
  const src = `data:image/webp;base64,${product.preview}`;
  const picture = product.preview && Object.assign(new Image(), { src, alt: "" });
  const blank = hasPictures && element("span", "blank", say("no picture"));
  const words = [
    element("span", "id", product.id),
    kinds.length > 1 && element("span", "soft", product.kind),
    product.version && element("span", "soft version", say("version", product)),
    element("span", "status", say(product.status)),
  ];
  const card = element("button", `product ${product.status}`, picture || blank, ...words);
  card.title = `${product.kind} ${product.path}`;
  card.ariaPressed = filter.product === product;
  card.onclick = () => pick(product);
  return card;
}

function record({ text, offset, start, end }) {
  const characters = [...text];
  const block = element("pre", "record");
  for (let row = 0; row < Math.max(characters.length, 1); row += RECORD_COLUMNS) {
    const stop = row + RECORD_COLUMNS;
    const cut = (from, to) => characters.slice(Math.max(from, row), Math.max(Math.min(to, stop), row)).join("");
    const marked = start < stop && (end > row || start >= row);
    const line = element("span", "", cut(row, start), marked && element("mark", "", cut(start, end)), cut(end, stop), "\n");
    line.dataset.position = offset + row + 1;
    block.append(line);
  }
  return block;
}

function findingRow(finding) {
  const value = (name) => (name in finding ? [say(name), element("code", "", finding[name])] : []);
  const values = [...value("expected"), ...value("found")];
  const words = element(
    "div",
    "",
    element("p", "", finding.message),
    element("p", "soft", element("code", "", finding.where)),
    values.length && element("p", "values", ...values),
    finding.leave && element("p", "leave", finding.leave),
    finding.clause && element("p", "soft", finding.clause),
  );
  return element("div", "finding", words, finding.excerpt && record(finding.excerpt));
}

/** Its rows are built when it is first opened. */
function fold(className, heading, open, build) {
  const details = element("details", className, element("summary", "", ...heading));
  let built = false;
  details.ontoggle = () => {
    if (details.open && !built) build(details);
    built ||= details.open;
  };
  details.open = open;
  details.ontoggle();
  return details;
}

function ruleGroup({ rule, weight, summary, findings }, index, groups) {
  const heading = [
    element("span", "count", number(findings.length)),
    element("span", "badge", say(weight)),
    element("code", "", rule),
    element("span", "soft", summary),
  ];
  const open = index === 0 || countFindings(groups) <= FEW_FINDINGS;
  return fold(weight, heading, open, (details) => paged(details, findings, 10, findingRow));
}

function skipGroup({ reason, incomplete, scope, rules, products }) {
  const ids = products.slice(0, 100).map((index) => report.products[index].id);
  const phrase = products.length > 1 ? `scope of ${report.noun}s` : "scope of one";
  const whose = products.length ? say(phrase, { scope, id: ids[0], count: number(products.length) }) : scope;
  const heading = [incomplete && element("span", "badge", say("incomplete")), element("span", "", reason), element("span", "soft", whose)];
  const names = element("p", "", ids.join(", "), products.length > ids.length && ", …");
  const body = element("div", "finding", element("code", "", rules.join(", ")), names);
  return fold(incomplete ? "incomplete" : "", heading, false, (details) => details.append(body));
}

function refresh() {
  const passes = (product) => (!filter.kind || product.kind === filter.kind) && (!filter.status || product.status === filter.status);
  const inScope = (product) =>
    product ? passes(product) && (!filter.product || product === filter.product) : !filter.kind && !filter.status && !filter.product;

  const concerned = new Set();
  const groups = report.groups
    .filter((group) => !filter.weight || group.weight === filter.weight)
    .map((group) => {
      const matching = group.findings.filter((each) => mentions(group.rule, each.message, each.where, report.products[each.product]?.id));
      for (const each of matching) concerned.add(report.products[each.product]);
      return { ...group, findings: matching.filter((each) => inScope(report.products[each.product])) };
    })
    .filter((group) => group.findings.length);
  const products = gravestFirst.filter((each) => passes(each) && (concerned.has(each) || (!filter.weight && mentions(each.id, each.path, each.version))));
  const listed = new Set(filter.product ? [filter.product] : products);
  const skipped = report.skipped
    .filter((group) => group.products.length || inScope(undefined))
    .map((group) => ({ ...group, general: !group.products.length, products: group.products.filter((index) => listed.has(report.products[index])) }))
    .filter((group) => group.general || group.products.length);

  map?.show(products);
  fill("products", filter.product ? [filter.product] : products, 60, productCard);
  fill("findings", groups, 200, ruleGroup);
  fill("skipped", skipped, 20, skipGroup);
  fill("unrecognised", report.unrecognised.filter((each) => mentions(...each)), 20, ([path, reason]) =>
    element("p", "row", element("code", "", path), element("span", "soft", reason)),
  );
  if (!groups.length) byId("findings").append(element("p", "row soft", say(report.groups.length ? "no matches" : "no findings")));
  for (const id of ["skipped", "unrecognised", "next"]) byId(id).parentNode.hidden = !byId(id).childElementCount;
  byId("products-count").textContent = outOf(listed.size, report.products.length);
  byId("findings-count").textContent = outOf(countFindings(groups), countFindings(report.groups));
  for (const chip of document.querySelectorAll(".chip")) chip.ariaPressed = filter[chip.dataset.name] === chip.dataset.value;
  byId("clear").hidden = !Object.values(filter).some(Boolean);
}

function startMap() {
  const caption = (product) => say("pointed", { id: product.id, status: say(product.status) });
  return createMap(report.map, { caption, onPick: (product) => pick(product ?? null) });
}

const countFindings = (groups) => groups.reduce((sum, group) => sum + group.findings.length, 0);
const gravestFirst = STATUSES.flatMap((status) => report.products.filter((each) => each.status === status));
const hasPictures = report.products.some((each) => each.preview);
const kinds = [...new Set(report.products.map((each) => each.kind))].sort();

byId("plain").remove(); // what a server that forbids scripts shows instead
document.querySelector("main").hidden = false;
byId("overview").hidden = !report.products.length;
const map = report.map ? startMap() : byId("map-card").remove();
byId("kind").append(...kinds.map((kind) => new Option(kind, kind)));
byId("kind").hidden = kinds.length < 2;
addChips("statuses", "status", STATUSES, (status) => report.products.filter((each) => each.status === status).length);
addChips("weights", "weight", WEIGHTS, (weight) => countFindings(report.groups.filter((group) => group.weight === weight)));
fill("next", report.next, 20, (step) => element("p", "step", ...step.split("`").map((part, odd) => (odd % 2 ? element("code", "", part) : part))));
byId("search").oninput = byId("kind").onchange = () => {
  Object.assign(filter, { text: byId("search").value.trim().toLowerCase(), kind: byId("kind").value, product: null });
  refresh();
};
byId("clear").onclick = () => {
  filter = noFilter();
  byId("search").value = byId("kind").value = "";
  refresh();
};
refresh();
