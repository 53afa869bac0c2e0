// The map's pan, zoom and options. They outlive a rerun, and start afresh for another region.
epidash.mapView = (() => {
  const MOST_ZOOM = 200;
  const { element } = epidash;
  /** A point of the whole map at (x, y), in shares of the canvas, shows at (x · zoom + left, …). */
  const view = { zoom: 1, left: 0, top: 0 };
  let region = null;

  function choice(label, options) {
    const select = element("select", ...Object.entries(options).map(([value, text]) => new Option(text, value)));
    return Object.assign(select, { ariaLabel: label });
  }

  function button(text, label, action) {
    return Object.assign(element("button", text), { className: "tool", title: label, ariaLabel: label, onclick: action });
  }

  function pan(dx, dy) {
    const within = (offset) => Math.min(0, Math.max(1 - view.zoom, offset));
    Object.assign(view, { left: within(view.left + dx), top: within(view.top + dy) });
    return view.zoom > 1;
  }

  function zoom(factor, x = 0.5, y = 0.5) {
    const change = Math.min(MOST_ZOOM, Math.max(1, view.zoom * factor)) / view.zoom;
    view.zoom *= change;
    pan((x - view.left) * (1 - change), (y - view.top) * (1 - change));
  }

  const layer = choice(tr("Colour by"), {});
  let amounts = {};
  const unit = choice(tr("Unit"), { rate: tr("Per head"), count: tr("People") });
  const scale = choice(tr("Colour scale"), { linear: tr("Linear"), log: tr("Log") });
  const [circles, routes] = [false, true].map((checked) => Object.assign(element("input"), { type: "checkbox", checked }));
  const circlesLabel = Object.assign(element("label", circles, tr("Circles")), { title: tr("Draw each place as a circle, by its population") });
  const zooming = element(
    "div",
    button("+", tr("Zoom in"), () => zoom(1.7)),
    button("−", tr("Zoom out"), () => zoom(1 / 1.7)),
    button(tr("Fit"), tr("Show the whole map"), () => zoom(0)),
  );
  zooming.className = "zooming";
  layer.className = "leading";
  layer.onchange = () => (scale.disabled = !(layer.value in amounts));
  const routesLabel = element("label", routes, tr("Main trips"));
  const controls = [layer, unit, scale, circlesLabel, routesLabel];

  /**
   * `uneven` says that one place dwarfs the rest, which only a log scale shows, and `crowded` that
   * many people live in places too small to see.
   */
  function open(key, { uneven, crowded, outlined, film }) {
    amounts = film.amounts;
    const own = (film.ownLayers ?? []).map(({ name, label }) => [name, label]);
    const offered = [...Object.entries(amounts), ["arrival", tr("Day of arrival")], ...own];
    const chosen = layer.value;
    layer.replaceChildren(...offered.map(([value, text]) => new Option(text, value, false, value === chosen)));
    layer.onchange();
    routesLabel.hidden = !film.routes.length;
    if (key === region) return;
    region = key;
    scale.value = uneven ? "log" : "linear";
    circles.checked = crowded;
    circlesLabel.hidden = !outlined;
    zoom(0);
  }

  const options = () => ({
    layer: layer.value,
    counts: unit.value === "count",
    log: scale.value === "log",
    circles: circles.checked,
    routes: routes.checked,
  });
  return { view, controls, zooming, open, options, pan, zoom };
})();
