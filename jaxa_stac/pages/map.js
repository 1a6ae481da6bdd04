/**
 * A plate carrée map in the page's #map. Boxes are [west, south, east, north], with east past 180° where they cross
 * it, and y is minus the latitude. A footprint has a `box`, a `status` and perhaps an `outline`, which is an SVG path.
 * A chart that `wraps` repeats to the east and west. With `onBox`, the user can draw a box.
 */
function createMap(chart, { caption, onPick, onBox, onLook }) {
  const WIDE = 90; // degrees, from which a footprint is drawn faint so that others show through
  const LEAST_SPAN = 2;
  const LEAST_PIXELS = 4; // a footprint smaller than this is drawn as a dot
  const MOST_DOTS = 1000;
  const TURNS = chart.wraps ? [0, -360, 360] : [0];
  const svg = byId("map");
  let footprints = [];
  let home = chart.view;
  let x, y, span, stretch; // the centre, the width in degrees, and how much taller a degree is than wide

  const add = (parent, tag, attributes) => {
    const node = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  };
  const within = (value, low, high) => (low > high ? (low + high) / 2 : Math.min(Math.max(value, low), high));
  const rectangle = ([west, south, east, north]) => `M${west} ${-north}H${east}V${-south}H${west}z`;
  const outline = (footprint) => footprint.outline ?? rectangle(footprint.box);
  const dot = ({ box: [west, south, east, north] }) => `M${(west + east) / 2} ${-(south + north) / 2}h0`;
  const width = (box) => box[2] - box[0];
  const height = () => (span * svg.clientHeight) / (svg.clientWidth || 1) / stretch;
  const view = () => [x - span / 2, Math.max(-y - height() / 2, -90), x + span / 2, Math.min(-y + height() / 2, 90)];
  const meets = (a, b) => TURNS.some((turn) => a[0] + turn <= b[2] && a[2] + turn >= b[0] && a[1] <= b[3] && a[3] >= b[1]);

  /** A group that is drawn once for each turn of the world, over those made before it. */
  function plane(id) {
    for (const turn of TURNS.slice(1)) add(svg, "use", { href: `#${id}`, x: turn });
    return add(svg, "g", { id });
  }
  const [ground, overlay, marks] = ["map-ground", "map-overlay", "map-marks"].map(plane);
  const searched = add(marks, "path", { class: "searched" });
  const highlighted = add(marks, "path", { class: "highlighted" });

  function setLand(layers) {
    ground.replaceChildren();
    for (const layer of layers) {
      add(ground, "path", { class: "sea window", d: rectangle(layer.window) });
      add(ground, "path", { class: "land", d: layer.land, transform: `scale(${chart.scale})` });
      add(ground, "path", { class: "sea", d: layer.lakes, transform: `scale(${chart.scale})` });
    }
  }

  function look() {
    const [west, , east] = chart.world;
    x = chart.wraps ? x - 360 * Math.round(x / 360) : within(x, west + span / 2, east - span / 2);
    y = within(y, height() / 2 - 90, 90 - height() / 2);
    svg.setAttribute("viewBox", `${x - span / 2} ${y - height() / 2} ${span} ${height()}`);
    onLook?.(view());
  }

  /** One path for each status, however many footprints there are. Failures go on top. */
  function draw() {
    overlay.replaceChildren();
    const tiny = ({ box }) => (width(box) / span) * svg.clientWidth < LEAST_PIXELS;
    for (const status of ["unchecked", "passed", "incomplete", "failed"]) {
      const own = footprints.filter((each) => each.status === status);
      const path = (style, shape, chosen) => {
        const d = [...new Set(chosen.map(shape))].join("");
        if (d) add(overlay, "path", { class: `footprints ${status} ${style}`, d });
      };
      path("wide", outline, own.filter(({ box }) => width(box) >= WIDE));
      path("", outline, own.filter(({ box }) => width(box) < WIDE));
      if (own.length <= MOST_DOTS) path("dots", dot, own.filter(tiny));
    }
  }

  /** Close up, shapes are true at the middle of the view. That fades out as the view widens. */
  function stretchAt(degrees) {
    const full = 1 / Math.max(Math.cos((y * Math.PI) / 180), 0.25);
    return 1 + (full - 1) * within(2 - degrees / (WIDE / 2), 0, 1);
  }

  function fit(box = home) {
    const [west, south, east, north] = (home = box);
    [x, y] = [(west + east) / 2, -(south + north) / 2];
    stretch = stretchAt(east - west);
    const tall = ((north - south) * stretch * svg.clientWidth) / (svg.clientHeight || 1);
    span = Math.min(Math.max(1.3 * (east - west), 1.3 * tall, LEAST_SPAN), width(chart.world));
    look();
    draw();
  }

  function zoom(factor, [atX, atY] = [x, y]) {
    const scale = within(span * factor, 0.005, width(chart.world)) / span;
    const before = stretch;
    stretch = stretchAt(span * scale);
    [x, y, span] = [atX + (x - atX) * scale, atY + ((y - atY) * scale * before) / stretch, span * scale];
    look();
    draw();
  }

  function position(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return [point.x, point.y];
  }

  /** The smallest footprint under the pointer, or else one within reach. Of equals, the first. */
  function footprintAt(event) {
    const [atX, atY] = position(event);
    const near = (reach) => footprints.filter(({ box }) => meets(box, [atX - reach, -atY - reach, atX + reach, -atY + reach]));
    const under = near(0).filter(({ box }) => width(box) < WIDE);
    return (under.length ? under : near((LEAST_PIXELS * span) / svg.clientWidth)).sort((a, b) => width(a.box) - width(b.box))[0];
  }

  let grip = null;
  let box = null;
  const point = (footprint) => (byId("pointed").textContent = footprint ? caption(footprint) : "");
  const showBox = (shown) => searched.setAttribute("d", shown ? rectangle(shown) : "");
  const release = () => {
    grip = null;
    showBox(box);
  };
  svg.onpointerdown = (event) => {
    if (event.button) return;
    const draws = onBox && (event.shiftKey || svg.classList.contains("drawing"));
    grip = { at: position(event), x: event.clientX, y: event.clientY, draws };
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    if (!grip) return point(footprintAt(event));
    grip.dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 3;
    const [[fromX, fromY], [atX, atY]] = [grip.at, position(event)];
    if (grip.draws) {
      const [north, south] = [Math.min(fromY, atY), Math.max(fromY, atY)].map((each) => within(-each, -90, 90));
      return showBox((grip.box = [Math.min(fromX, atX), south, Math.max(fromX, atX), north]));
    }
    const wanted = (x += fromX - atX);
    y += fromY - atY;
    look();
    if (chart.wraps) grip.at[0] += x - wanted;
  };
  svg.onpointerup = (event) => {
    const ended = grip;
    release();
    if (ended?.draws && ended.dragged) onBox(ended.box);
    else if (ended && !ended.draws && !ended.dragged) onPick(footprintAt(event));
  };
  svg.onpointercancel = release;
  svg.onpointerleave = () => point(undefined);
  svg.onwheel = (event) => {
    const pageScrolls = document.documentElement.scrollHeight > innerHeight;
    if (pageScrolls && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(2 ** within(pixels / (event.ctrlKey ? 60 : 250), -0.5, 0.5), position(event));
  };
  svg.tabIndex = 0;
  svg.onkeydown = (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (!(step || factor) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (factor) return zoom(factor);
    [x, y] = [x + (step[0] * span) / 8, y + (step[1] * height()) / 8];
    look();
  };
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-fit").onclick = () => fit();
  setLand(chart.layers);
  fit();
  new ResizeObserver(look).observe(svg);

  return {
    fit,
    view,
    setLand,
    isInView: (other) => meets(other, view()),
    highlight: (footprint) => highlighted.setAttribute("d", footprint?.box ? outline(footprint) : ""),
    setBox: (chosen) => showBox((box = chosen)),
    setDrawing(isOn) {
      svg.classList.toggle("drawing", isOn);
      release();
    },
    show(chosen) {
      footprints = chosen.filter((each) => each.box);
      draw();
    },
  };
}
