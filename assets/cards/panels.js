// Fits a grid of small charts to its card: as many columns as there is room for, and the height that their rows need.
epidash.panels = (() => {
  const [NARROWEST, MOST_COLUMNS, LEFT_GAP, TITLE_GAP] = [150, 6, 42, 48];

  /** Changes the `layout`, and the height of the `host` that it will be drawn in. */
  function arrange(layout, host, colours) {
    const count = layout.meta.panels;
    const margin = { l: LEFT_GAP, r: 12, t: 56, b: 30 };
    const width = host.clientWidth - margin.l - margin.r;
    const fitting = Math.max(1, Math.min(MOST_COLUMNS, count, Math.floor((width + LEFT_GAP) / NARROWEST)));
    const rows = Math.ceil(count / fitting);
    const columns = Math.ceil(count / rows);
    const rowHeight = Math.max(130, Math.min(240, (0.75 * width) / columns));
    const height = rows * rowHeight - TITLE_GAP;
    Object.assign(layout.grid, {
      rows,
      columns,
      xgap: (LEFT_GAP * columns) / (width + LEFT_GAP),
      ygap: TITLE_GAP / rowHeight,
    });
    Object.assign(layout, { margin, legend: { ...layout.legend, y: 1 + 24 / height } });
    for (const [name, axis] of Object.entries(layout)) {
      if (/^[xy]axis\d*$/.test(name))
        Object.assign(axis, { gridcolor: colours.grid, linecolor: colours.line, showline: name[0] === "x" });
    }
    for (const title of layout.annotations) title.font.color = colours.text;
    host.parentNode.style.setProperty("--height", `${Math.round(height + margin.t + margin.b)}px`);
  }

  return { arrange };
})();
