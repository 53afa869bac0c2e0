/** Vertices that are susceptible, infected or immune: the cells of a square, or a laid-out graph. */
epidash.scenes.contagion = (film) => {
  const { TURN, LEGEND_HEIGHT, swatches, rgb } = epidash.scenery;
  const { levels, times, degrees, positions, edges, stages } = film;
  const count = degrees.length;
  const side = positions.length ? 0 : Math.round(Math.sqrt(count));
  const run = Object.assign(epidash.element("select", ...film.runs.map((name) => new Option(name))), { ariaLabel: tr("Run to show") });
  // The choice outlives a rerun.
  const choices = (epidash.scenery.chosenRuns ??= {});
  const offer = film.infectors ? film.runs.join() : "rates";
  run.selectedIndex = choices[offer] ?? film.firstRun;
  run.onchange = () => (choices[offer] = run.selectedIndex);
  const ill = stages.findIndex(({ name }) => name === "I");
  const pixels = side && new OffscreenCanvas(side, side).getContext("2d");
  const image = side && pixels.createImageData(side, side);
  const [fewest, most] = [Math.min(...degrees), Math.max(...degrees)];
  const radii = degrees.map((degree) => 3 + (most > fewest ? 9 * Math.sqrt((degree - fewest) / Math.max(most, 40)) : 0));
  let first = 0;

  /** Four states share each level, four bits apiece. */
  const stageOf = (vertex) => (levels[(first + vertex) >> 2] >> (4 * ((first + vertex) & 3))) & 15;
  const infectorOf = (vertex) => (stageOf(vertex) ? (film.infectors?.[run.selectedIndex][vertex] ?? -1) : -1);
  const seek = (frame, blend) => (first = (run.selectedIndex * times.length + frame + Math.round(blend)) * count);

  function layout({ width, height }) {
    const margin = side ? 2 : 12;
    const [across, down] = [width - 2 * margin, height - LEGEND_HEIGHT - 24 - 2 * margin];
    const wide = side || most === 2 ? Math.min(across, down) : across;
    const tall = side || most === 2 ? wide : down;
    const [left, top] = [(width - wide) / 2, 24 + margin];
    const spot = (vertex) => (side ? [((vertex % side) + 0.5) / side, (Math.floor(vertex / side) + 0.5) / side] : positions[vertex]);
    return { left, top, wide, at: (vertex) => [left + spot(vertex)[0] * wide, top + spot(vertex)[1] * tall] };
  }

  function drawCells(context, { left, top, wide }) {
    const tints = stages.map(({ colour }) => [...rgb(colour), 255]);
    for (let vertex = 0; vertex < count; vertex++) image.data.set(tints[stageOf(vertex)], 4 * vertex);
    pixels.putImageData(image, 0, 0);
    context.imageSmoothingEnabled = false;
    context.drawImage(pixels.canvas, left, top, wide, wide);
  }

  /** Parallel edges fan out between their ends, up to a dozen of them. */
  function strokeEdges(context, at, chosen, style) {
    context.beginPath();
    for (const [one, other, parallel] of chosen) {
      const [[x1, y1], [x2, y2], shown] = [at(one), at(other), Math.min(parallel, 12)];
      for (let edge = 0; edge < shown; edge++) {
        const bend = ((edge - (shown - 1) / 2) * 6) / (Math.hypot(x2 - x1, y2 - y1) || 1);
        context.moveTo(x1, y1);
        context.quadraticCurveTo((x1 + x2) / 2 - bend * (y2 - y1), (y1 + y2) / 2 + bend * (x2 - x1), x2, y2);
      }
    }
    Object.assign(context, { lineWidth: 0.8, ...style }).stroke();
    context.globalAlpha = 1;
  }

  const [single, parallel] = [edges.filter((edge) => edge[2] === 1), edges.filter((edge) => edge[2] > 1)];
  let backdrop = null;

  /** The edges never change, and are far too many to stroke in every frame. */
  function drawGraph(context, size, colours, { at }) {
    if (backdrop?.size !== size || backdrop.colours !== colours) {
      const sheet = new OffscreenCanvas(context.canvas.width, context.canvas.height).getContext("2d");
      sheet.setTransform(context.getTransform());
      strokeEdges(sheet, at, single, { strokeStyle: colours.dim, globalAlpha: 0.28 });
      strokeEdges(sheet, at, parallel, { strokeStyle: film.infectors ? colours.dim : film.accent, globalAlpha: film.infectors ? 0.2 : 0.45 });
      backdrop = { size, colours, canvas: sheet.canvas };
    }
    context.drawImage(backdrop.canvas, 0, 0, backdrop.canvas.width / devicePixelRatio, backdrop.canvas.height / devicePixelRatio);
    const chains = film.infectors ? degrees.map((_, vertex) => [infectorOf(vertex), vertex, 1]).filter(([from]) => from >= 0) : [];
    strokeEdges(context, at, chains, { strokeStyle: stages[ill].colour, globalAlpha: 0.8, lineWidth: 1.4 });
    Object.assign(context, { strokeStyle: colours.card, lineWidth: 1 });
    for (let vertex = count - 1; vertex >= 0; vertex--) {
      context.beginPath();
      context.arc(...at(vertex), radii[vertex] + (stageOf(vertex) === ill), 0, TURN);
      Object.assign(context, { fillStyle: stages[stageOf(vertex)].colour }).fill();
      if (most > 2) context.stroke();
    }
  }

  function draw(context, size, colours, { hovered }) {
    const placed = layout(size);
    if (side) drawCells(context, placed);
    else drawGraph(context, size, colours, placed);
    if (hovered >= 0) strokeEdges(context, placed.at, edges.filter(([one, other]) => one === hovered || other === hovered), { strokeStyle: colours.text });
    const lines = film.infectors && !side ? [[tr("Transmission"), stages[ill].colour]] : parallel.length ? [[tr("Parallel edges"), film.accent]] : [];
    swatches(context, size, colours, [...stages, ...lines.map(([label, colour]) => ({ label, colour, thin: true }))]);
  }

  function placeAt({ x, y }, size) {
    const { at } = layout(size);
    let [best, nearest] = [-1, 100];
    for (let vertex = 0; vertex < count; vertex++) {
      const distance = (at(vertex)[0] - x) ** 2 + (at(vertex)[1] - y) ** 2;
      if (distance < nearest) [best, nearest] = [vertex, distance];
    }
    return best;
  }

  function describe(vertex) {
    const [name, source] = [vertex, infectorOf(vertex)].map((each) => film.vertexNames[each]);
    const lines = [name, stages[stageOf(vertex)].label, trn("{count} edge", "{count} edges", degrees[vertex])];
    return [...lines, source && tr("Infected by {source}", { source })].filter(Boolean);
  }

  return { seek, draw, placeAt, describe, controls: film.runs.length > 1 ? [run] : [], opening: () => film.end / (film.infectors ? 4 : 10) };
};
