/** The URL holds the state. Every action goes to a new one, and `render` brings the page in line with it. */
const PAGE_ITEMS = 24;
const MAP_ITEMS = 1000;
const MAP_FIELDS = ["bbox", "geometry", "properties.title", "properties.conformance:status"];

const form = byId("filters");
const edgeFields = [...byId("edges").elements];
const chart = JSON.parse(byId("chart").textContent);
const map = createMap(chart, {
  caption: ({ item }) => titleOf(item),
  onPick: (footprint) => footprint && go(withItem(footprint.item)),
  onBox: searchBox,
  onLook: landLoader(chart.tile, (layers) => map.setLand(layers)),
});
let catalog = null; // its title, and its Collections by id
let state = {};
let results = { items: [] }; // of the page that is shown
let mapped = { footprints: [] }; // the first matches of the search
let opened = null; // the footprint of the open Item
let work = new AbortController();

const withItem = (item) => ({ ...state, item: item.id, in: item.collection });
const keyOf = (names) => JSON.stringify(only(state, names));
const isOpen = (item, { item: id, in: collection } = state) => item.id === id && (!collection || item.collection === collection);
const searchedBox = () => edgesOf(state.bbox) && unwrapped(edgesOf(state.bbox));
const earlierTokens = () => history.state?.earlier ?? []; // the API links only to the next page

function go(next, { earlier = earlierTokens(), ...options } = {}) {
  if (toUrl(next) !== toUrl(state)) history.pushState({ earlier }, "", toUrl(next));
  return render(options);
}

const refine = (changes, options) => go({ ...only(state, FILTERS), ...changes }, { earlier: [], ...options });

function searchBox(box) {
  setDrawing(false);
  refine({ bbox: bboxText(box) }, { keepView: true });
}

function setDrawing(isOn) {
  map.setDrawing(isOn);
  byId("draw").ariaPressed = isOn;
  byId("draw").textContent = isOn ? "Cancel" : "Draw a box";
  showMapNote();
}

function showMapNote() {
  const { footprints, matched } = mapped;
  const edges = edgeFields.filter((each) => each.value).length;
  byId("map-note").textContent =
    byId("draw").ariaPressed === "true" ? "Drag across the map."
    : edges % 4 ? "A box needs all four edges."
    : matched > footprints.length ? `The map shows the first ${number(footprints.length)} of ${number(matched)}.`
    : "";
}

function message(heading, words, actions, tone = "") {
  const buttons = actions.map(([label, onclick]) => Object.assign(element("button", "", label), { onclick }));
  return element("div", `message ${tone}`, element("h3", "", heading), element("p", "soft", words), ...buttons);
}

function fillForm() {
  for (const name of FILTERS.filter((each) => each !== "bbox")) {
    const field = form.elements[name];
    const value = state[name] ?? "";
    if (field.options && ![...field.options].some((each) => each.value === value)) field.append(new Option(value, value));
    field.value = value;
  }
  edgeFields.forEach((field, edge) => (field.value = edgesOf(state.bbox)?.[edge] ?? ""));
}

async function loadCatalog(signal) {
  const [landing, { collections }] = await Promise.all(["?f=json", "collections"].map((url) => request(url, { signal })));
  statedRoot = linkOf(landing, "root").href;
  catalog = { title: titleOf(landing), collections: new Map(collections.map((each) => [each.id, each])) };
  byId("title").textContent = catalog.title;
  byId("description").textContent = text(landing.description);
  const select = form.elements.collection;
  select.replaceChildren(select.options[0], ...collections.map((each) => new Option(titleOf(each), each.id)));
  fillForm();
}

function showAbout() {
  const collection = catalog.collections.get(state.collection);
  const extent = period(...list(collection?.extent?.temporal?.interval?.[0]));
  const lines = collection ? [text(collection.description), extent && `Dates in this catalog: ${extent}`] : [];
  byId("about").replaceChildren(...lines.map((line) => element("p", "", line)));
}

function resultEntry(item, withPicture) {
  const row = resultRow(item, withPicture);
  row.href = toUrl(withItem(item));
  row.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(withItem(item));
  };
  row.onpointerenter = row.onfocus = () => map.highlight(footprintOf(item));
  row.onpointerleave = row.onblur = () => map.highlight(opened);
  return element("li", "", row);
}

function noMatches() {
  const ways = [["Anywhere", { bbox: "" }], ["Any date", { from: "", to: "" }], ["Any status", { status: "" }], ["All Collections", { collection: "" }]];
  const open = ways.filter(([, changes]) => Object.keys(changes).some((name) => state[name]));
  if (state.token) return message("No more Items", "The catalog has changed since this page was linked.", [["First page", () => refine({}, { focus: true })]]);
  if (!open.length) return message("This catalog is empty", "Items appear here once they are published.", []);
  return message("No Item matches", "Try a wider search.", open.map(([label, changes]) => [label, () => refine(changes, { focus: true })]));
}

async function loadResults(signal) {
  const key = keyOf([...FILTERS, "token"]);
  if (results.key === key) return;
  const page = await request("search", { body: { ...parameters(state), limit: PAGE_ITEMS, token: state.token }, signal });
  const [items, skip] = [page.features, (state.token && Number(state.skip)) || 0];
  results = { key, items, skip, matched: page.numberMatched, next: linkOf(page, "next")?.body.token };
  const withPictures = items.some((item) => isHere(webAddress(thumbnailOf(item)?.href)));
  byId("count").textContent = plural(results.matched, "Item");
  byId("results").replaceChildren(...items.map((item) => resultEntry(item, withPictures)));
  byId("message").replaceChildren(...(items.length ? [] : [noMatches()]));
  byId("results-body").scrollTop = 0;
  byId("pages").hidden = !items.length || !(state.token || results.next);
  byId("range").textContent = `${number(skip + 1)} to ${number(skip + items.length)}`;
  byId("previous").disabled = !state.token;
  byId("previous").textContent = state.token && !earlierTokens().length ? "First page" : "Previous";
  byId("next").disabled = !results.next;
}

/** However large the catalog, the map asks for a bounded number of footprints, and only once for each search. */
async function loadFootprints(signal, keepView) {
  const key = keyOf(FILTERS);
  if (mapped.key !== key) {
    const body = { ...parameters(state), limit: MAP_ITEMS, fields: { include: MAP_FIELDS } };
    const items = results.matched === results.items.length ? results.items : (await request("search", { body, signal })).features;
    mapped = { key, matched: results.matched, footprints: items.map(footprintOf) };
    const boxes = mapped.footprints.map((each) => each.box).filter(Boolean);
    if (!keepView && (searchedBox() || boxes.length)) map.fit(searchedBox() ?? around(boxes));
  }
  map.show([...results.items.map(footprintOf), ...mapped.footprints]);
  if (opened?.box && !map.isInView(opened.box)) map.fit(opened.box);
  showMapNote();
}

async function loadItem(signal) {
  const before = opened?.item;
  if (before && isOpen(before)) return;
  const body = { ids: [state.item], collections: state.in && [state.in] };
  const item = state.item && (results.items.find((each) => isOpen(each)) ?? (await request("search", { body, signal })).features[0]);
  const losesFocus = !byId("item-card").hidden && document.activeElement.matches("body, #item-card *");
  opened = item && footprintOf(item);
  map.highlight(opened);
  byId("item-card").hidden = !state.item;
  byId("results-card").hidden = Boolean(state.item);
  document.title = item ? `${titleOf(item)} · ${catalog.title}` : catalog.title;
  if (state.item) {
    const absent = message("There is no such Item", `${state.item} is not in this catalog.`, []);
    byId("item").replaceChildren(...(item ? itemDetails(item, catalog.collections.get(item.collection)) : [absent]));
    byId("item-links").replaceChildren(item ? anchor(linkOf(item, "self").href, "STAC JSON") : "");
    byId("item").scrollTop = 0;
    (byId("item").querySelector("h2") ?? byId("close")).focus({ preventScroll: true });
    byId("item-card").scrollIntoView();
  } else if (losesFocus) {
    const place = results.items.findIndex((each) => each.id === before?.id && each.collection === before.collection);
    (byId("results").children[place]?.firstChild ?? byId("count")).focus();
  }
}

function showFailure(error) {
  [results, mapped, opened] = [{ items: [] }, { footprints: [] }, null];
  map.show([]);
  map.highlight(null);
  showMapNote();
  byId("item-card").hidden = byId("pages").hidden = true;
  byId("results-card").hidden = false;
  byId("count").textContent = "No results";
  byId("results").replaceChildren();
  const actions = [["Try again", () => render({ focus: true })], ["Start over", () => go({}, { focus: true })]];
  byId("message").replaceChildren(message("The search failed", error.message, actions, "error"));
}

/** `keepForm` is for a change made in the form, which the user may be in the middle of typing. */
async function render({ keepForm, keepView, focus } = {}) {
  work.abort();
  const { signal } = (work = new AbortController());
  state = fromUrl();
  if (!keepForm) fillForm();
  map.setBox(searchedBox());
  byId("remove-box").hidden = !state.bbox;
  byId("clear").disabled = keyOf(FILTERS) === "{}";
  byId("results-card").ariaBusy = true;
  byId("code").textContent = "";
  try {
    byId("code").textContent = python(state);
    if (!catalog) await loadCatalog(signal);
    showAbout();
    await loadResults(signal);
    await loadItem(signal);
    if (focus) byId("count").focus();
    byId("results-card").ariaBusy = false;
    await loadFootprints(signal, keepView);
  } catch (error) {
    if (signal.aborted) return;
    showFailure(error);
    byId("results-card").ariaBusy = false;
  }
}

function readForm() {
  const edges = edgeFields.map((each) => each.value).filter(Boolean);
  const changes = { ...Object.fromEntries(new FormData(form)), bbox: edges.length % 4 ? state.bbox : edges.join() };
  showMapNote();
  // A date is not valid while its year is being typed.
  if (form.elements.from.validity.valid && form.elements.to.validity.valid && JSON.stringify(only(changes, FILTERS)) !== keyOf(FILTERS)) {
    refine(changes, { keepForm: true, keepView: Boolean(state.bbox) && changes.bbox === state.bbox });
  }
}

/** The clipboard is closed to a page that is served without TLS from another machine. */
async function copyCode() {
  try {
    await navigator.clipboard.writeText(byId("code").textContent);
  } catch {
    byId("code-fold").open = true;
    getSelection().selectAllChildren(byId("code"));
    if (!document.execCommand("copy")) return;
  }
  byId("copy").textContent = "Copied";
  setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
}

const closeItem = () => go({ ...state, item: "", in: "" });
const turnPage = (token, skip, earlier) => refine({ token, skip: token && String(skip) }, { earlier, focus: true });
form.onchange = byId("order").onchange = readForm;
form.onsubmit = (event) => event.preventDefault();
byId("clear").onclick = () => go({}, { earlier: [], focus: true });
byId("draw").onclick = () => setDrawing(byId("draw").ariaPressed !== "true");
byId("use-view").onclick = () => searchBox(map.view());
byId("remove-box").onclick = () => {
  byId("draw").focus();
  refine({ bbox: "" }, { keepView: true });
};
byId("next").onclick = () => results.key === keyOf([...FILTERS, "token"]) && turnPage(results.next, results.skip + results.items.length, [...earlierTokens(), state.token]);
byId("previous").onclick = () => turnPage(earlierTokens().at(-1), (Number(state.skip) || 0) - PAGE_ITEMS, earlierTokens().slice(0, -1));
byId("close").onclick = closeItem;
byId("copy").onclick = copyCode;
byId("code-fold").open = innerHeight >= 800;
byId("api-link").href = `${ROOT}api.html`;
addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  if (byId("draw").ariaPressed === "true") setDrawing(false);
  else if (state.item) closeItem();
});
addEventListener("popstate", () => render());
render();
