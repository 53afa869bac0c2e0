// Puts the server's figures on the page in the current theme and scale, and exports them.
// It calls Plotly itself: going through dcc.Graph costs a live slider a third of its speed.
epidash.charts = (() => {
  const CONFIG = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    responsive: true,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
  };
  const waiting = new Set();
  const plots = new Set();
  let drawing = false;
  let figures = {};
  let titles = {};
  let animated = false;
  let revision = "";
  let onPoint = null;

  const id = (role, name) => ({ role, name });
  const hostOf = (name) => document.getElementById(`${revision}-${name}`);
  const plotIn = (card) => card?.querySelector(".js-plotly-plot");

  function dressed(name) {
    const { data, layout } = structuredClone(figures[name]);
    const colours = epidash.palette();
    const log = epidash.propsOf(id("log", name))?.checked ?? false;
    for (const axis of [layout.xaxis, layout.yaxis]) {
      Object.assign(axis, { gridcolor: colours.grid, linecolor: colours.line });
    }
    Object.assign(layout.xaxis, { spikecolor: colours.dim, spikethickness: 1, showline: true });
    // A zoom outlives a rerun, but means nothing on another scale.
    Object.assign(layout.yaxis, { type: layout.yaxis.type ?? (log ? "log" : "linear"), uirevision: `${revision} ${log}` });
    if (log) Object.assign(layout.yaxis, { exponentformat: "power", minexponent: 3, minorloglabels: "small digits" });
    if (log && layout.meta?.logFloor) layout.yaxis.autorangeoptions = { ...layout.yaxis.autorangeoptions, clipmin: layout.meta.logFloor };
    Object.assign(layout, {
      uirevision: revision,
      paper_bgcolor: colours.card,
      plot_bgcolor: colours.card,
      font: { color: colours.dim, family: getComputedStyle(document.body).fontFamily, size: 12 },
      hoverlabel: { bgcolor: colours.card, bordercolor: colours.line, font: { color: colours.text } },
      modebar: { bgcolor: colours.card, color: colours.line, activecolor: colours.text, orientation: "v" },
      // On a touch screen, a drag over a chart should scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    });
    return { data, layout };
  }

  const afterPaint = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

  /** A card with no partner beside it takes the whole row. */
  function fillRows(group) {
    const lonely = new Set();
    let alone = null;
    for (const card of [...group.children].filter((each) => !each.hidden)) {
      const wide = card.dataset.wide === "true";
      if (alone && !wide) lonely.delete(alone);
      alone = wide || alone ? null : card;
      if (alone) lonely.add(alone);
    }
    for (const card of group.children) card.classList.toggle("alone", lonely.has(card));
  }

  /** Show only the cards that have a figure. A chart whose card changes size starts afresh. */
  function arrange() {
    const cards = [...document.querySelectorAll("[data-chart], #player-card")];
    const layout = () => cards.map((card) => [card.hidden, card.className]).join();
    const before = layout();
    for (const card of cards) card.hidden = card.dataset.chart ? !(card.dataset.chart in figures) : !animated;
    document.querySelectorAll(".cards").forEach(fillRows);
    if (layout() === before) return;
    for (const plot of plots) {
      const { width, height } = plot._fullLayout ?? {};
      if (plot.clientWidth !== width || plot.clientHeight !== height) Plotly.purge(plot);
    }
  }

  async function draw(name, host) {
    const card = host.closest("[data-chart]");
    card.dataset.title = titles[name];
    const heading = card.querySelector("h2");
    if (heading && heading.textContent !== titles[name]) heading.textContent = titles[name];
    if (figures[name].columns) return epidash.sheets.draw(host, figures[name]);
    const opens = figures[name].layout.meta?.opens;
    plots.add(await Plotly.react(host, { ...dressed(name), config: CONFIG }));
    if (!opens) return;
    host.removeAllListeners("plotly_click");
    host.on("plotly_click", ({ points }) => onPoint(points[0].customdata));
    host.classList.add("opens");
  }

  /** Draw one chart a frame, so that the first shows at once and the page stays responsive. */
  async function redraw() {
    for (const name of Object.keys(figures)) waiting.add(name);
    if (drawing) return;
    drawing = true;
    try {
      await plotlyLoaded;
      while (waiting.size) {
        for (const name of waiting) if (!(name in figures)) waiting.delete(name);
        // A chart whose card React has yet to put on the page keeps its place in the line.
        const name = [...waiting].find(hostOf);
        if (waiting.delete(name)) {
          arrange();
          await draw(name, hostOf(name));
        }
        await afterPaint();
      }
    } finally {
      drawing = false;
    }
  }

  function show(study, view = { figures: {} }, openPoint = null) {
    for (const plot of plots) {
      if (!plot.isConnected && plots.delete(plot)) Plotly.purge(plot);
    }
    ({ figures, titles, animated } = view);
    onPoint = openPoint;
    revision = study;
    if (titles && !Object.keys(figures).length) arrange();
    redraw();
  }

  /** Save a chart as it is shown, zoom included, under its title. */
  function download(card, format, title) {
    const plot = plotIn(card);
    const text = Object.assign(document.createElement("p"), { textContent: title }).innerHTML;
    const layout = { ...plot.layout, title: { text, x: 0.02, y: 0.96 }, margin: { ...plot.layout.margin, t: 76 } };
    const filename = `${revision}-${card.dataset.chart}`;
    const size = { width: 900, height: 520, scale: format === "png" ? 2 : 1 };
    return Plotly.downloadImage({ data: plot.data, layout }, { format, filename, ...size });
  }

  /** Move the time cursor. It is a plain element, since Plotly cannot redraw at frame rate. */
  function moveCursor(time) {
    for (const card of document.querySelectorAll("[data-timed=true]")) {
      const { xaxis, yaxis, meta } = plotIn(card)?._fullLayout ?? {};
      if (!xaxis?.visible) continue;
      const x = xaxis.l2p(xaxis.type === "date" ? meta.dayZero + time * 864e5 : time);
      Object.assign(card.querySelector(".cursor").style, {
        display: x >= 0 && x <= xaxis._length ? "block" : "none",
        height: `${yaxis._length}px`,
        transform: `translate(${xaxis._offset + x}px, ${yaxis._offset}px)`,
      });
    }
  }

  epidash.onThemeChange(redraw);
  return { show, redraw, download, moveCursor };
})();
