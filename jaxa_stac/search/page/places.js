/** Between the map's boxes, whose east runs on past 180°, and STAC's, whose west is then above their east. */
const unwrapped = ([west, south, east, north]) => [west, south, east < west ? east + 360 : east, north];

/** As the text of a search, with no more digits than the box's size calls for. */
function bboxText([west, south, east, north]) {
  const digits = Math.min(Math.max(Math.ceil(1.7 - Math.log10(Math.min(east - west, north - south))), 0), 5);
  const turn = 360 * Math.floor((west + 180) / 360);
  const edges = east - west >= 359 ? [-180, south, 180, north] : [west - turn, south, east - turn - (east - turn > 180 ? 360 : 0), north];
  return edges.map((each) => Number(each.toFixed(digits))).join();
}

const flatBox = (bbox) => (bbox?.length === 6 ? [bbox[0], bbox[1], bbox[3], bbox[4]] : bbox);

function footprintOf(item) {
  const { type, coordinates } = item.geometry ?? {};
  const polygons = type === "Polygon" ? [coordinates] : type === "MultiPolygon" ? coordinates : null;
  const outline = polygons?.flat().map((ring) => `M${ring.map(([x, y]) => `${x} ${-y}`).join(" ")}z`).join("");
  return { item, status: statusOf(item), box: item.geometry && item.bbox && unwrapped(flatBox(item.bbox)), outline };
}

/** A box around the others, across 180° if that is much narrower. Global ones count only if there is nothing else. */
function around(all) {
  const local = all.filter(([west, , east]) => east - west < 180);
  const boxes = local.length ? local : all;
  const hull = (some) => [0, 1, 2, 3].map((edge) => (edge < 2 ? Math.min : Math.max)(...some.map((box) => box[edge])));
  const [usual, turned] = [boxes, boxes.map(([w, s, e, n]) => (w < 0 ? [w + 360, s, e + 360, n] : [w, s, e, n]))].map(hull);
  return turned[2] - turned[0] < Math.min(usual[2] - usual[0], 180) ? turned : usual;
}

/** Returns what to call with each view. It gives `show` the world in outline, and close up the tiles in view. */
function landLoader(degrees, show) {
  const DETAILED_SPAN = 60;
  const layers = new Map(); // by URL; null while one is on its way, or if it failed
  let wanted = [];
  const refresh = () => show(wanted.map((url) => layers.get(url)).filter(Boolean));
  const cells = (low, high) => Array.from({ length: Math.ceil(high / degrees) - Math.floor(low / degrees) }, (_, step) => Math.floor(low / degrees) + step);
  return ([west, south, east, north]) => {
    const columns = east - west < DETAILED_SPAN ? cells(west + 540, east + 540).map((each) => each % (360 / degrees)) : [];
    const urls = ["_page/land", ...columns.flatMap((column) => cells(south + 90, north + 90).map((row) => `_page/land/${column}/${row}`))];
    if (String(urls) === String(wanted)) return;
    wanted = urls;
    for (const url of urls.filter((each) => !layers.has(each))) {
      layers.set(url, null);
      request(url).then((layer) => layers.set(url, layer), () => layers.delete(url)).then(refresh);
    }
    if (layers.get(urls[0])) refresh();
  };
}
