// Puts the server's figures on the page in the current theme and scale, and exports them.
// It calls Plotly itself: going through dcc.Graph costs a live slider a third of its speed.
epidash.charts = (() => {
  const CONFIG = {
    ...epidashLanguage.plotly,
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    responsive: true,
    doubleClick: false,
    modeBarButtons: [["zoom2d", "pan2d"]],
  };
  const APPROACH_PX = 150;
  const plots = new Set();
  /** For each chart's element: the figure that was drawn in it, and in which `look`. */
  const drawn = new WeakMap();
  let look = 0;
  let draws = 0;
  let work = Promise.resolve();
  let sliding = false;
  let hasResult = false;
  let figures = {};
  let titles = {};
  let animated = false;
  let revision = "";
  let listeners = {};

  const hostOf = (name) => document.getElementById(`${revision}-${name}`);
  const plotIn = (card) => card?.querySelector(".js-plotly-plot");

  function zoomOf(name) {
    const host = hostOf(name);
    const { log = host.closest("[data-chart]").dataset.log === "true", x, y } = epidash.zoom.of(host.id, figures[name]);
    return { log, x, y };
  }

  function dressed(name) {
    const { data, layout } = structuredClone(figures[name]);
    const colours = epidash.palette();
    const { log, x, y } = zoomOf(name);
    for (const axis of [layout.xaxis, layout.yaxis]) {
      Object.assign(axis, { gridcolor: colours.grid, linecolor: colours.line });
    }
    Object.assign(layout.xaxis, { spikecolor: colours.dim, spikethickness: 1, showline: true });
    layout.yaxis.type ??= log ? "log" : "linear";
    layout.datarevision = ++draws;
    for (const [axis, range] of [[layout.xaxis, x], [layout.yaxis, y]]) {
      Object.assign(axis, { uirevision: draws }, range && { range: [...range], autorange: false });
    }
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
    if (hostOf(name).clientWidth < 450) {
      layout.font.size = 11;
      layout.margin = { ...layout.margin, l: 44, r: 20, t: 14, b: 36 };
      layout.legend = { ...layout.legend, font: { size: 10.5 }, tracegroupgap: 0, traceorder: "grouped" };
      // Only groups wrap at their own widths. Plain entries would each be as wide as the longest.
      [...data, ...(layout.shapes ?? [])].forEach((entry, index) => (entry.legendgroup ??= `entry ${index}`));
    }
    if (layout.meta?.panels) epidash.panels.arrange(layout, hostOf(name), colours);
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
    for (const card of cards) card.hidden = card.dataset.chart ? !(card.dataset.chart in titles) : !animated;
    document.querySelectorAll(".cards").forEach(fillRows);
    const main = cards.find((card) => !card.hidden && card.querySelector(".plot"));
    for (const card of cards) card.classList.toggle("main", card === main);
    cards.filter((card) => card.dataset.chart && !card.hidden).forEach(equip);
    if (layout() === before) return;
    for (const plot of plots) {
      const { width, height } = plot._fullLayout ?? {};
      if (plot.clientWidth === width && plot.clientHeight === height) continue;
      Plotly.purge(plot);
      drawn.delete(plot);
    }
  }

  const nearby = new IntersectionObserver(() => refresh(), { rootMargin: `${APPROACH_PX}px` });

  // A card can change its size without the window doing so, as when the notes beside it grow.
  const sizes = new ResizeObserver((entries) => {
    for (const { target: plot } of entries) {
      const { width, height } = plot._fullLayout ?? {};
      const differs = Math.abs(plot.clientWidth - width) + Math.abs(plot.clientHeight - height) > 2;
      if (differs && plot.clientWidth) Plotly.Plots.resize(plot);
    }
  });

  function equip(card) {
    const name = card.dataset.chart;
    sizes.observe(hostOf(name));
    nearby.observe(card);
    epidash.cardTools.fill(card, {
      onLog: (log) => restyle(name, epidash.zoom.setLog, log),
      onRelease: () => restyle(name, epidash.zoom.release),
    });
    card.dataset.title = titles[name];
    const heading = card.querySelector("h2");
    if (heading && heading.textContent !== titles[name]) heading.textContent = titles[name];
  }

  function restyle(name, change, value) {
    change(hostOf(name).id, value);
    drawn.delete(hostOf(name));
    refresh();
  }

  async function draw(name, host) {
    const [card, figure] = [host.closest("[data-chart]"), figures[name]];
    const isNews = drawn.get(host)?.figure !== figure;
    drawn.set(host, { figure, look });
    if (figure.columns) return epidash.sheets.draw(host, figure);
    const zoom = zoomOf(name);
    try {
      plots.add(await Plotly.react(host, { ...dressed(name), config: CONFIG }));
    } catch (error) {
      drawn.delete(host);
      throw error;
    }
    if (isNews && (zoom.x || zoom.y) && !epidash.zoom.showsData(host)) {
      epidash.zoom.release(host.id);
      return drawn.delete(host);
    }
    epidash.cardTools.mark(card, zoom);
    const opens = Boolean(figure.layout.meta?.opens);
    const handlers = {
      plotly_click: ({ points }) => opens && listeners.onPoint(points[0].customdata),
      plotly_doubleclick: () => restyle(name, epidash.zoom.release),
      plotly_relayout(event) {
        if (epidash.zoom.follow(host.id, figure, host, event)) epidash.cardTools.mark(card, zoomOf(name));
        epidash.measureEnds.place();
      },
    };
    for (const [event, handler] of Object.entries(handlers)) {
      host.removeAllListeners(event);
      host.on(event, handler);
    }
    host.classList.toggle("opens", opens);
  }

  function isBehind(name) {
    const last = drawn.get(hostOf(name));
    return last?.figure !== figures[name] || last.look !== look;
  }

  /** The main chart and the tables are always drawn, and the rest as they come into view. */
  function isDue(name, index) {
    if (!isBehind(name)) return false;
    if (index === 0 || figures[name].columns) return true;
    const { top, bottom } = hostOf(name).closest("[data-chart]").getBoundingClientRect();
    return top <= innerHeight + APPROACH_PX && bottom >= -APPROACH_PX;
  }

  /** Draw one chart a frame, so that the first shows at once and the page stays responsive. */
  async function drawAllDue() {
    await loadPlotly().catch(() => {
      throw new Error(tr("The library that draws the charts could not be loaded."));
    });
    while (hasResult && !sliding) {
      // React may have yet to put the cards on the page.
      if (Object.keys(titles).every(hostOf)) {
        arrange();
        const name = Object.keys(figures).find(isDue);
        epidash.measureEnds.place();
        if (!name) return markCards();
        await draw(name, hostOf(name));
      }
      await afterPaint();
    }
  }

  /** A card is busy while it shows less, or something older, than the result on the page. */
  function markCards(moved) {
    for (const name of Object.keys(titles)) {
      hostOf(name)?.closest("[data-chart]").setAttribute("aria-busy", name !== moved && (!(name in figures) || isBehind(name)));
    }
  }

  /** Gives a promise that all that is due has been drawn. */
  function redraw() {
    sliding = false;
    return (work = work.catch(() => {}).then(drawAllDue));
  }

  const refresh = () => sliding || !Object.keys(figures).length || redraw().catch(listeners.onError);

  /** Turn to a study's cards, or with no study to none. */
  function open(study, given) {
    nearby.disconnect();
    sizes.disconnect();
    [revision, figures, titles, hasResult, listeners] = [study, {}, {}, false, given];
  }

  /** Start on a new result. While a slider `isMoving`, its curves are moved without Plotly. */
  function show(view, isMoving) {
    for (const plot of plots) {
      if (!plot.isConnected && plots.delete(plot)) Plotly.purge(plot);
    }
    const sameCards = JSON.stringify(titles) === JSON.stringify(view.titles);
    ({ figures, titles, animated } = view);
    hasResult = true;
    const [name] = Object.keys(figures);
    const last = isMoving && sameCards && drawn.get(hostOf(name));
    if (!last?.figure?.data || !epidash.liveCurves.redraw(hostOf(name), last.figure, figures[name], zoomOf(name))) return redraw();
    sliding = true;
    markCards(name);
  }

  function add(more) {
    figures = { ...figures, ...more };
    return redraw();
  }

  /** Save a chart as it is shown, zoom included, under its title. */
  async function download(card, format, title) {
    card.scrollIntoView({ block: "nearest" });
    await redraw();
    const plot = plotIn(card);
    const text = Object.assign(document.createElement("p"), { textContent: title }).innerHTML;
    const layout = { ...plot.layout, title: { text, x: 0.02, y: 0.96 }, margin: { ...plot.layout.margin, t: 76 } };
    const filename = `${revision}-${card.dataset.chart}`;
    const size = { width: 900, height: 520, scale: format === "png" ? 2 : 1 };
    return Plotly.downloadImage({ data: plot.data, layout, config: epidashLanguage.plotly }, { format, filename, ...size });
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

  epidash.onThemeChange(() => {
    look++;
    refresh();
  });
  // Plotly draws a chart before it yields, so paper gets those that were never scrolled to.
  window.addEventListener("beforeprint", () => {
    for (const name of Object.keys(figures).filter(isBehind)) draw(name, hostOf(name));
  });
  return { open, show, add, redraw, download, moveCursor };
})();
