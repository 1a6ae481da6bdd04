/** An Item as a row among the results, and in full. Any of its values may be missing, or of any type. */
const text = (value) => (value == null ? "" : typeof value === "object" ? JSON.stringify(value) : String(value));
const list = (value) => (value == null ? [] : [value].flat());
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const titleOf = (document) => text(document.properties?.title ?? document.title) || document.id;
const statusOf = (item) => ["passed", "incomplete", "failed"].find((each) => each === item.properties?.["conformance:status"]) ?? "unchecked";
const thumbnailOf = (item) => Object.values(item.assets ?? {}).find((asset) => list(asset.roles).includes("thumbnail"));
const rounded = (value, digits) => Number(Number(value).toFixed(digits)).toLocaleString("en", { maximumFractionDigits: digits });

/** In UTC. A range of a day or more is given in dates. */
function period(start, end, { seconds } = {}) {
  const [first, last] = [start, end ?? start].map((each) => new Date(each));
  if (!start || isNaN(first) || isNaN(last)) return "";
  const [[day, time], [lastDay, lastTime]] = [first, last].map((each) => each.toISOString().slice(0, seconds ? 19 : 16).split("T"));
  if (last - first >= 86_399_000) return day === lastDay ? day : `${day} to ${lastDay}`;
  return `${day} ${time}${seconds && time !== lastTime ? ` to ${lastTime}` : ""} UTC`;
}

const timeOf = ({ properties }, options) => period(properties.start_datetime ?? properties.datetime, properties.end_datetime, options);

function placeOf(bbox) {
  const [west, south, east, north] = flatBox(bbox);
  const degrees = (value, signs) => `${rounded(Math.abs(value), 3)}°\u00a0${signs[Number(value < 0)]}`;
  return `${degrees(south, "NS")} to ${degrees(north, "NS")}, ${degrees(west, "EW")} to ${degrees(east, "EW")}`;
}

function bytes(size) {
  const power = Math.min(Math.floor(Math.log10(Math.max(size, 1)) / 3), 4);
  return `${rounded(size / 1000 ** power, size / 1000 ** power < 10 ? 1 : 0)} ${["bytes", "kB", "MB", "GB", "TB"][power]}`;
}

function verdict(item) {
  const status = statusOf(item);
  const isWarned = status === "passed" && list(item.properties["conformance:warnings"]).length > 0;
  return status !== "unchecked" && element("span", `verdict ${status}`, status, isWarned && " with warnings");
}

/** A thumbnail on another host is not loaded, since that would tell the host who looks at what. */
function picture(item) {
  const blank = (words) => element("span", "picture", words);
  const url = webAddress(thumbnailOf(item)?.href);
  if (!isHere(url)) return blank(url ? `Thumbnail on ${url.host}` : "No thumbnail");
  const image = Object.assign(element("img", "picture"), { loading: "lazy", alt: "", src: url });
  image.onerror = () => image.replaceWith(blank("The thumbnail did not load"));
  return image;
}

function resultRow(item, withPicture) {
  const words = element("div", "", element("b", "", titleOf(item)), element("span", "soft", timeOf(item)), verdict(item));
  return element("a", "result", withPicture && picture(item), words);
}

const facts = (rows) => element("dl", "facts", ...rows.filter(([, value]) => value).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));
const fold = (summary, ...children) => element("details", "", element("summary", "", summary), ...children);

function chiefFacts(item, collection) {
  const all = item.properties;
  const shown = (name, unit = "") => all[name] != null && list(all[name]).map(text).join(", ") + unit;
  const isEstimated = Object.keys(all).some((name) => name.endsWith(":datetime_estimated") && all[name] === true);
  const [terms, citation] = [linkOf(collection, "license"), linkOf(item, "cite-as")];
  return facts([
    ["Collection", collection ? titleOf(collection) : item.collection],
    ["Time", timeOf(item, { seconds: true }) + (isEstimated ? " (estimated)" : "")],
    ["Place", item.geometry && item.bbox && placeOf(item.bbox)],
    ["Version", shown("version")],
    ["Mission", (shown("platform") || shown("mission") || "").toUpperCase()],
    ["Instrument", (shown("instruments") || "").toUpperCase()],
    ["Resolution", shown("gsd", " m")],
    ["Cloud cover", shown("eo:cloud_cover", " %")],
    ["Polarizations", shown("sar:polarizations")],
    ["Orbit", shown("sat:orbit_state")],
    ["CRS", shown("proj:code")],
    ["Licence", terms ? anchor(terms.href, text(terms.title) || "Terms of use") : collection?.license !== "other" && text(collection?.license)],
    ["Cite as", citation && anchor(citation.href, citation.href)],
  ]);
}

/** A file that a browser cannot fetch is given by its href, for the tools that can. */
function fileRow(key, asset) {
  const url = webAddress(asset.href);
  const name = anchor(asset.href, text(asset.title) || key);
  if (isHere(url)) name.download = "";
  const { statistics, unit, scale = 1, offset = 0 } = list(asset["raster:bands"])[0] ?? {};
  const range = [statistics?.minimum, statistics?.maximum].filter(Number.isFinite).map((each) => rounded(each * scale + offset, 2));
  const notes = [
    key,
    /cloud-optimized/.test(asset.type) ? "COG" : url?.pathname.match(/\.(\w{1,7})$/)?.[1].toUpperCase(),
    range.length === 2 && list(asset["raster:bands"]).length === 1 && `${range.join(" to ")} ${text(unit)}`,
    url && !isHere(url) && `on ${url.host}`,
  ];
  return element(
    "div",
    "file",
    name,
    element("span", "soft", Number.isFinite(asset["file:size"]) && bytes(asset["file:size"])),
    element("span", "soft", notes.filter(Boolean).join(" · ")),
    asset.description && element("span", "soft", text(asset.description)),
    !url && element("code", "", asset.href),
  );
}

function findingRow({ rule, severity, waived, waiver, message, file, location, count }) {
  const weight = waived ? "waived" : ["error", "warning"].find((each) => each === severity) ?? "info";
  const notes = [file, location, count > 1 && plural(count, "time"), waiver && `waived: ${text(waiver.reason)}`].filter(Boolean);
  const heading = element("p", "", element("span", "badge", weight), element("code", "", text(rule)));
  return element("div", `finding ${weight}`, heading, element("p", "", text(message)), element("p", "soft", notes.map(text).join(", ")));
}

/** `skipped` has a rule, and perhaps a reason, for each check that did not run. */
function findingRows(findings, skipped) {
  const reasons = [...new Set(skipped.map((each) => each.reason))].map((reason) => {
    const rules = skipped.filter((each) => each.reason === reason).map((each) => text(each.rule));
    return element("div", "finding", element("p", "", text(reason)), element("code", "soft", rules.join(", ")));
  });
  const unchecked = skipped.length && fold(`${plural(new Set(skipped.map((each) => each.rule)).size, "rule")} not checked`, ...reasons);
  return [...(findings.length ? findings.map(findingRow) : [element("p", "soft", "None.")]), unchecked].filter(Boolean);
}

/** At once the rules that the Item names, and then their messages, if its report is on this server. */
function findingsOf(item) {
  const named = (field, more) => list(item.properties[`conformance:${field}`]).map((rule) => ({ rule, ...more }));
  const known = [...named("errors", { severity: "error" }), ...named("warnings", { severity: "warning" }), ...named("waived", { waived: true })];
  const block = element("div", "", ...findingRows(known, named("not_checked")));
  const url = webAddress(item.links.find((each) => "conformance:assets" in each)?.href);
  const fill = ({ products }) => block.replaceChildren(...findingRows(...["findings", "not_checked"].map((name) => products.flatMap((each) => each[name]))));
  const offer = () => block.append(element("p", "", anchor(url.href, `The full report, on ${url.host}`)));
  if (isHere(url)) request(url).then(fill).catch(offer);
  else if (url) offer();
  return block;
}

function itemDetails(item, collection) {
  const archives = item.links.filter((each) => each.rel === "enclosure").map((each) => ["archive", each]);
  const isData = ([, asset]) => list(asset.roles).includes("data");
  const files = [...Object.entries(item.assets ?? {}).sort((a, b) => isData(b) - isData(a)), ...archives];
  return [
    Object.assign(element("h2", "", titleOf(item)), { tabIndex: -1 }),
    element("p", "", element("code", "soft", item.id), " \u00a0 ", verdict(item)),
    thumbnailOf(item) && picture(item),
    chiefFacts(item, collection),
    ...(files.length ? [element("h3", "", "Downloads"), ...files.map((each) => fileRow(...each))] : []),
    ...(statusOf(item) === "unchecked" ? [] : [element("h3", "", "Findings"), findingsOf(item)]),
    fold("All properties", facts(Object.entries(item.properties).map(([name, value]) => [name, text(value)]))),
  ].filter(Boolean);
}
