/** A search is an object of strings, the same in the URL and in the form. Here it becomes a request, and Python. */
const FILTERS = ["collection", "from", "to", "bbox", "status", "order"];
const STATE = [...FILTERS, "token", "skip", "item", "in"]; // then the page, and the open Item with its Collection

const only = (state, names) => Object.fromEntries(names.filter((name) => state[name]).map((name) => [name, state[name]]));
const fromUrl = () => only(Object.fromEntries(new URLSearchParams(location.search)), STATE);

function toUrl(state) {
  const query = String(new URLSearchParams(only(state, STATE))).replaceAll("%2C", ",");
  return location.origin + location.pathname + (query && `?${query}`);
}

/** Null unless the text is four numbers. */
function edgesOf(text = "") {
  const edges = text.split(",").map((each) => (each.trim() ? Number(each) : NaN));
  return edges.length === 4 && edges.every(Number.isFinite) ? edges : null;
}

/** What POST /search and pystac-client both take. */
function parameters({ collection, from, to, bbox, status, order }) {
  if (bbox && !edgesOf(bbox)) throw new Error("A box is four numbers: west, south, east and north.");
  if (from && to && from > to) throw new Error("The first date is after the last.");
  const all = {
    collections: collection && [collection],
    bbox: edgesOf(bbox),
    datetime: (from || to) && `${from ? `${from}T00:00:00Z` : ".."}/${to ? `${to}T23:59:59.999999Z` : ".."}`,
    query: status && { "conformance:status": { eq: status } },
    sortby: order === "oldest" && [{ field: "datetime", direction: "asc" }],
  };
  return only(all, Object.keys(all));
}

/** A Python literal. Characters that cannot be seen are spelt out, so that the code does what it seems to. */
function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value === "object") return `{${Object.entries(value).map((pair) => pair.map(literal).join(": ")).join(", ")}}`;
  return JSON.stringify(value).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (each) => `\\U${each.codePointAt(0).toString(16).padStart(8, "0")}`);
}

function python(state) {
  const lines = Object.entries(parameters(state)).map(([name, value]) => `    ${name}=${literal(value)},\n`);
  return `from pystac_client import Client

search = Client.open(${literal(ROOT)}).search(
${lines.join("")}    limit=500,  # Items in each request
)
items = search.item_collection()
`;
}
