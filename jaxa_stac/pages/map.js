/** A plate carrée map in an SVG element. Boxes are [west, south, east, north]; y is minus the latitude. */
function createMap(chart, { caption, onPick }) {
  const svg = byId("map");
  const onPoint = (product) => (byId("pointed").textContent = product ? caption(product) : "");
  const WIDE = 90; // degrees, from which a footprint is drawn faint so that others show through
  const LEAST_SPAN = 2;
  const LEAST_PIXELS = 4; // a footprint smaller than this is drawn as a dot
  const MOST_DOTS = 1000;
  let products = [];
  let x, y, span, stretch; // the centre, the width in degrees, and how much taller a degree is than wide

  const add = (parent, tag, attributes) => {
    const node = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const outline = ([west, south, east, north]) => `M${west} ${-north}H${east}V${-south}H${west}z`;
  const footprint = (product) => product.outline ?? outline(product.box);
  const dot = ([west, south, east, north]) => `M${(west + east) / 2} ${-(south + north) / 2}h0`;
  const width = (box) => box[2] - box[0];
  const height = () => (span * svg.clientHeight) / (svg.clientWidth || 1) / stretch;

  for (const layer of chart.layers) {
    add(svg, "path", { class: "sea", d: outline(layer.window) });
    add(svg, "path", { class: "land", d: layer.land, transform: `scale(${chart.scale})` });
    add(svg, "path", { class: "sea", d: layer.lakes, transform: `scale(${chart.scale})` });
  }
  const overlay = add(svg, "g", {});

  function look() {
    const [west, , east] = chart.world;
    const within = (value, low, high) => (low > high ? (low + high) / 2 : Math.min(Math.max(value, low), high));
    x = within(x, west + span / 2, east - span / 2);
    y = within(y, height() / 2 - 90, 90 - height() / 2);
    svg.setAttribute("viewBox", `${x - span / 2} ${y - height() / 2} ${span} ${height()}`);
  }

  /** One path for each status, however many products there are. Failures go on top. */
  function draw() {
    overlay.replaceChildren();
    const tiny = (box) => (width(box) / span) * svg.clientWidth < LEAST_PIXELS;
    for (const status of ["passed", "incomplete", "failed"]) {
      const own = products.filter((each) => each.status === status);
      const path = (style, shape, chosen) => {
        const d = [...new Set(chosen.map(shape))].join("");
        if (d) add(overlay, "path", { class: `footprints ${status} ${style}`, d });
      };
      path("wide", footprint, own.filter(({ box }) => width(box) >= WIDE));
      path("", footprint, own.filter(({ box }) => width(box) < WIDE));
      if (own.length <= MOST_DOTS) path("dots", dot, own.map((each) => each.box).filter(tiny));
    }
  }

  function fit() {
    const [west, south, east, north] = chart.view;
    [x, y] = [(west + east) / 2, -(south + north) / 2];
    stretch = east - west > WIDE ? 1 : 1 / Math.max(Math.cos((y * Math.PI) / 180), 0.25);
    const tall = ((north - south) * stretch * svg.clientWidth) / (svg.clientHeight || 1);
    span = Math.min(Math.max(1.3 * (east - west), 1.3 * tall, LEAST_SPAN), width(chart.world));
    look();
    draw();
  }

  function zoom(factor, [atX, atY] = [x, y]) {
    const scale = Math.min(Math.max(span * factor, 0.005), width(chart.world)) / span;
    [x, y, span] = [atX + (x - atX) * scale, atY + (y - atY) * scale, span * scale];
    look();
    draw();
  }

  function position(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return [point.x, point.y];
  }

  /** The smallest footprint under the pointer, or else one within reach. Of equals, the gravest, which is first. */
  function productAt(event) {
    const [atX, atY] = position(event);
    const within = (reach) =>
      products.filter(({ box }) => atX >= box[0] - reach && atX <= box[2] + reach && -atY >= box[1] - reach && -atY <= box[3] + reach);
    const under = within(0).filter(({ box }) => width(box) < WIDE);
    return (under.length ? under : within((LEAST_PIXELS * span) / svg.clientWidth)).sort((a, b) => width(a.box) - width(b.box))[0];
  }

  let grip = null;
  let dragged = false;
  svg.onpointerdown = (event) => {
    [grip, dragged] = [{ at: position(event), x: event.clientX, y: event.clientY }, false];
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    if (!grip) return onPoint(productAt(event));
    dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 3;
    const [atX, atY] = position(event);
    [x, y] = [x + grip.at[0] - atX, y + grip.at[1] - atY];
    look();
  };
  svg.onpointerup = (event) => {
    if (grip && !dragged) onPick(productAt(event));
    grip = null;
  };
  svg.onpointercancel = () => (grip = null);
  svg.onpointerleave = () => onPoint(undefined);
  svg.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a bare wheel scrolls the page
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, position(event));
  };
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-fit").onclick = fit;
  fit();
  new ResizeObserver(look).observe(svg);

  return {
    show(chosen) {
      products = chosen.filter((each) => each.box);
      draw();
    },
  };
}
