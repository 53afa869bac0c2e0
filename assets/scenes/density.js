/** The cases so far as a smooth density, on one scale for the whole run. `xs` and `ys` are levels. */
epidash.caseDensity = (film, xs, ys) => {
  const [CELLS, SPREAD, REACH] = [160, 3.2, 10];
  /** Empty cells around the map, so that the cases at its edges keep all of their weight. */
  const MARGIN = 8;
  const inner = [Math.min(1, film.aspect), Math.min(1, 1 / film.aspect)].map((share) => Math.round(CELLS * share));
  const [columns, rows] = inner.map((cells) => cells + 2 * MARGIN);
  const cellArea = film.area / (inner[0] * inner[1]);
  const bell = Array.from({ length: 2 * REACH + 1 }, (_, at) => Math.exp(-((at - REACH) ** 2) / (2 * SPREAD ** 2)));
  const weight = (film.total / xs.length / bell.reduce((sum, each) => sum + each) ** 2) * (1 / cellArea);
  const pixels = new OffscreenCanvas(columns, rows).getContext("2d");
  const image = pixels.createImageData(columns, rows);
  let kept = null;

  const cellOf = (level, cells) => MARGIN + Math.min(cells - 1, Math.floor((level / film.topLevel) * cells));
  const cellAt = (index) => (rows - 1 - cellOf(ys[index], inner[1])) * columns + cellOf(xs[index], inner[0]);

  function blurred(grid, stride, length) {
    const result = new Float32Array(grid.length);
    grid.forEach((value, cell) => {
      if (!value) return;
      const along = Math.floor(cell / stride) % length;
      for (let step = Math.max(-REACH, -along); step <= Math.min(REACH, length - 1 - along); step++) {
        result[cell + step * stride] += value * bell[step + REACH];
      }
    });
    return result;
  }

  function densityOf(count) {
    if (kept?.count === count) return kept.grid;
    const grid = new Float32Array(columns * rows);
    for (let index = 0; index < count; index++) grid[cellAt(index)] += weight;
    kept = { count, grid: blurred(blurred(grid, 1, columns), columns, rows) };
    return kept.grid;
  }

  const top = densityOf(xs.length).reduce((most, value) => Math.max(most, value));
  const figures = (value) => epidash.number(value, { maximumSignificantDigits: 2 });

  /** Colours follow the square root, so that a small cluster shows beside a large one. */
  function draw(context, size, colours, project, count) {
    const ramp = film.ramps[colours.theme];
    const tints = ramp.map((colour) => colour.match(/[\d.]+/g).map(Number));
    densityOf(count).forEach((value, cell) => {
      const depth = Math.sqrt(value / top);
      image.data.set(epidash.ownLayers.shadeOf(tints, depth), 4 * cell);
      image.data[4 * cell + 3] = 255 * Math.min(1, 6 * depth);
    });
    pixels.putImageData(image, 0, 0);
    const [east, north] = inner.map((cells) => (film.topLevel * MARGIN) / cells);
    const [left, upper] = project(-east, film.topLevel + north);
    const [right, lower] = project(film.topLevel + east, -north);
    context.drawImage(pixels.canvas, left, upper, right - left, lower - upper);
    const ticks = [0, top / 4, top].map(figures);
    epidash.mapLegend(context, size, colours, { title: film.densityTitle, ramp, ticks, swatches: [] });
  }

  const describe = (index, count) => `${film.densityTitle}: ${figures(densityOf(count)[cellAt(index)])}`;
  return { draw, describe };
};
