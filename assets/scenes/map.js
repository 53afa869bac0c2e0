/** Places with outlines, shaded by their share of infected. */
epidash.scenes.map = (film) => {
  const { TURN, LEGEND_HEIGHT, smallText, places, rgb } = epidash.scenery;
  const [infected] = film.channels;
  const top = Math.max(infected.top, 1e-9);
  const bounds = (values) => values.reduce(([low, high], x) => [Math.min(low, x), Math.max(high, x)], [Infinity, -Infinity]);
  const [west, east] = bounds(film.outlines.flat().map(([longitude]) => longitude));
  const [south, north] = bounds(film.outlines.flat().map(([, latitude]) => latitude));
  const narrowing = Math.cos((((south + north) / 2) * TURN) / 360);
  const probe = document.createElement("canvas").getContext("2d");
  const byPopulation = [...film.names.keys()].sort((a, b) => film.populations[b] - film.populations[a]);
  let shapes = null;

  function layout(size) {
    if (shapes?.size === size) return shapes;
    const room = { width: size.width - 8, height: size.height - LEGEND_HEIGHT - 12 };
    const scale = Math.min(room.width / ((east - west) * narrowing), room.height / (north - south));
    const project = ([longitude, latitude]) => [
      size.width / 2 + (longitude - (west + east) / 2) * narrowing * scale,
      4 + room.height / 2 - (latitude - (south + north) / 2) * scale,
    ];
    shapes = film.outlines.map((outline) => {
      const path = new Path2D();
      for (const point of outline) path.lineTo(...project(point));
      path.closePath();
      return path;
    });
    return Object.assign(shapes, { size, centres: film.centres.map(project) });
  }

  function shade(colours, share) {
    const [from, to] = [colours.empty, infected.colour].map(rgb);
    return `rgb(${from.map((value, index) => Math.round(value + (to[index] - value) * share))})`;
  }

  /** Name the selected place, then the largest ones that find room. */
  function drawNames(context, centres, colours, selected) {
    const taken = [];
    Object.assign(context, { font: `11px ${colours.font}`, textAlign: "center", lineWidth: 3, lineJoin: "round" });
    for (const place of selected < 0 ? byPopulation : [selected, ...byPopulation]) {
      const [x, y] = centres[place];
      const half = context.measureText(film.names[place]).width / 2;
      const clash = taken.some((other) => Math.abs(other.x - x) < other.half + half + 14 && Math.abs(other.y - y) < 34);
      if (clash || x < half || taken.length >= 9) continue;
      taken.push({ x, y, half });
      Object.assign(context, { strokeStyle: `${colours.card}b0` }).strokeText(film.names[place], x, y);
      Object.assign(context, { fillStyle: colours.text }).fillText(film.names[place], x, y);
    }
  }

  function drawScale(context, { width, height }, colours) {
    const [left, right] = [width / 2 - 80, width / 2 + 40];
    const ramp = context.createLinearGradient(left, 0, right, 0);
    for (const share of [0, 1]) ramp.addColorStop(share, shade(colours, share));
    Object.assign(context, { fillStyle: ramp }).fillRect(left, height - 14, right - left, 9);
    smallText(context, colours, "right");
    context.fillText("0", left - 6, height - 9);
    smallText(context, colours, "left");
    context.fillText(`${Number((100 * top).toPrecision(2))}% infected`, right + 6, height - 9);
  }

  function draw(context, size, colours, { hovered, selected }) {
    const paths = layout(size);
    Object.assign(context, { strokeStyle: colours.card, lineWidth: 1, lineJoin: "round" });
    paths.forEach((path, place) => {
      context.fillStyle = shade(colours, film.shares[0][place] / top);
      context.fill(path);
      context.stroke(path);
    });
    for (const [place, lineWidth] of [[hovered, 1], [selected, 2]]) {
      if (place >= 0) Object.assign(context, { strokeStyle: colours.text, lineWidth }).stroke(paths[place]);
    }
    drawScale(context, size, colours);
    drawNames(context, paths.centres, colours, selected);
  }

  const placeAt = ({ x, y }, size) => layout(size).findIndex((path) => probe.isPointInPath(path, x, y));
  return { ...places(film), draw, placeAt };
};
