/** Places as outlines or dots, shaded by their infected, under the day's busiest routes. */
epidash.scenes.map = (film) => {
  const { TURN, LEGEND_HEIGHT, smallText, places, rgb } = epidash.scenery;
  const { view, controls, options, pan, zoom } = epidash.mapView;
  const DECADES = 5;
  const SHADES = 64;
  const [infected] = film.channels;
  const { names, populations, levels, topLevel, aspect } = film;
  const shared = places(film);
  const probe = document.createElement("canvas").getContext("2d");
  const byPopulation = [...names.keys()].sort((a, b) => populations[b] - populations[a]);
  let shapes = null;
  let day = 0;

  const peaks = new Float32Array(names.length);
  for (let at = 0; at < film.times.length * names.length; at++) {
    peaks[at % names.length] = Math.max(peaks[at % names.length], infected.top * (levels[at] / topLevel) ** 2);
  }
  const mostPeople = peaks.reduce((most, share, place) => Math.max(most, share * populations[place]), 1e-9);
  const mostTrips = film.routes.reduce((most, _, at) => (at % 3 === 2 ? Math.max(most, film.routes[at]) : most), 1e-9);
  epidash.mapView.open(`${names.length} ${names[0]}`, peaks.toSorted()[names.length >> 1] < 0.02 * infected.top);

  /** Paths in the canvas's pixels, at the whole map's scale. Coordinates come as 16-bit levels. */
  function layout(size) {
    if (shapes?.size === size) return shapes;
    const dots = film.rings.some((rings) => !rings.length);
    const margin = dots ? 34 : 4;
    const room = { width: size.width - 2 * margin, height: size.height - LEGEND_HEIGHT - 2 * margin - 14 };
    const width = Math.min(room.width, room.height * aspect);
    const [left, top] = [(size.width - width) / 2, margin + 12 + (room.height - width / aspect) / 2];
    const point = (at) => [left + (film.points[2 * at] / topLevel) * width, top + ((film.points[2 * at + 1] / topLevel) * width) / aspect];
    const centres = names.map((_, place) => point(place));
    const largest = Math.min(22, (0.45 * Math.min(room.width, room.height)) / Math.sqrt(names.length));
    let next = names.length;
    shapes = film.rings.map((rings, place) => {
      const path = new Path2D();
      if (!rings.length) path.arc(...centres[place], largest * (0.35 + 0.65 * Math.sqrt(populations[place] / populations[byPopulation[0]])), 0, TURN);
      for (const length of rings) {
        path.moveTo(...point(next++));
        for (let corner = 1; corner < length; corner++) path.lineTo(...point(next++));
      }
      return path;
    });
    return Object.assign(shapes, { size, centres });
  }

  const onScreen = ([x, y], size) => [x * view.zoom + view.left * size.width, y * view.zoom + view.top * size.height];
  const highest = ({ counts }) => (counts ? mostPeople : 1e5 * Math.max(infected.top, 1e-12));

  function shades(colours) {
    const [from, to] = [colours.empty, infected.colour].map(rgb);
    const mixed = (share) => `rgb(${from.map((value, part) => Math.round(value + (to[part] - value) * share))})`;
    return Array.from({ length: SHADES + 1 }, (_, step) => mixed(step / SHADES));
  }

  function drawPlaces(context, paths, colours, chosen) {
    const [ramp, top] = [shades(colours), highest(chosen)];
    Object.assign(context, { strokeStyle: colours.card, lineWidth: (names.length > 100 ? 0.6 : 1) / view.zoom, lineJoin: "bevel" });
    for (const place of byPopulation) {
      const share = (film.shares[0][place] * (chosen.counts ? populations[place] : 1e5)) / top;
      const depth = chosen.log ? 1 + Math.log10(share) / DECADES : share;
      context.fillStyle = ramp[Math.round(SHADES * Math.min(1, Math.max(0, depth)))];
      context.fill(paths[place], "evenodd");
      if (names.length < 1500 * view.zoom) context.stroke(paths[place]);
    }
  }

  /** Each route bends to its right, so that the way there and the way back both show. */
  function drawRoutes(context, paths, size, colours) {
    const count = film.routes.length / film.routeDays.length;
    const first = count * film.routeDays.findLastIndex((start) => start <= day);
    Object.assign(context, { strokeStyle: colours.text, fillStyle: colours.text, lineCap: "round" });
    for (let at = first; at < first + count; at += 3) {
      const weight = Math.sqrt(film.routes[at + 2] / mostTrips);
      if (!weight) continue;
      const [[x1, y1], [x2, y2]] = [0, 1].map((end) => onScreen(paths.centres[film.routes[at + end]], size));
      Object.assign(context, { lineWidth: 0.5 + 2.5 * weight, globalAlpha: 0.18 + 0.35 * weight });
      context.beginPath();
      context.moveTo(x1, y1);
      context.quadraticCurveTo((x1 + x2) / 2 - 0.18 * (y2 - y1), (y1 + y2) / 2 + 0.18 * (x2 - x1), x2, y2);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  /** Name the selected place, the hardest hit, and then the largest ones that find room. */
  function drawNames(context, paths, size, colours, selected) {
    const taken = [];
    const worst = peaks.indexOf(Math.max(...peaks));
    Object.assign(context, { font: `11px ${colours.font}`, textAlign: "center", textBaseline: "middle", lineWidth: 3, lineJoin: "round" });
    for (const place of [selected, worst, ...byPopulation]) {
      if (taken.length >= 9) break;
      const [x, y] = place < 0 ? [-1, -1] : onScreen(paths.centres[place], size);
      if (x < 0 || x > size.width || y < 28 || y > size.height - LEGEND_HEIGHT - 18) continue;
      const half = context.measureText(names[place]).width / 2;
      if (taken.some((other) => Math.abs(other.x - x) < other.half + half + 14 && Math.abs(other.y - y) < 34)) continue;
      taken.push({ x, y, half });
      const spot = [Math.max(half, Math.min(size.width - half, x)), y + (film.rings[place].length ? 0 : 14)];
      Object.assign(context, { strokeStyle: `${colours.card}b0` }).strokeText(names[place], ...spot);
      Object.assign(context, { fillStyle: colours.text }).fillText(names[place], ...spot);
    }
  }

  function drawScale(context, { width, height }, colours, chosen) {
    const words = (value) => value.toLocaleString("en", { maximumSignificantDigits: 2 });
    const [left, right] = [width / 2 - 110, width / 2];
    const [ramp, all] = [context.createLinearGradient(left, 0, right, 0), shades(colours)];
    for (const end of [0, 1]) ramp.addColorStop(end, all[end * SHADES]);
    Object.assign(context, { fillStyle: colours.card }).fillRect(0, height - LEGEND_HEIGHT, width, LEGEND_HEIGHT + 1);
    Object.assign(context, { fillStyle: ramp }).fillRect(left, height - 14, right - left, 9);
    smallText(context, colours, "right");
    context.fillText(words(chosen.log ? highest(chosen) / 10 ** DECADES : 0), left - 6, height - 9);
    smallText(context, colours, "left");
    context.fillText(`${words(highest(chosen))} ${chosen.counts ? "people" : "per 100,000"}`, right + 6, height - 9);
  }

  function draw(context, size, colours, { hovered, selected }) {
    const [paths, chosen] = [layout(size), options()];
    context.save();
    context.transform(view.zoom, 0, 0, view.zoom, view.left * size.width, view.top * size.height);
    drawPlaces(context, paths, colours, chosen);
    for (const [place, width] of [[hovered, 1], [selected, 2]]) {
      if (place >= 0) Object.assign(context, { strokeStyle: colours.text, lineWidth: width / view.zoom }).stroke(paths[place]);
    }
    context.restore();
    if (chosen.routes) drawRoutes(context, paths, size, colours);
    drawNames(context, paths, size, colours, selected);
    drawScale(context, size, colours, chosen);
  }

  function placeAt({ x, y }, size) {
    const paths = layout(size);
    const at = [(x - view.left * size.width) / view.zoom, (y - view.top * size.height) / view.zoom];
    return byPopulation.findLast((place) => probe.isPointInPath(paths[place], ...at, "evenodd")) ?? -1;
  }

  function seek(frame, blend, moment) {
    day = moment;
    shared.seek(frame, blend);
  }

  return { ...shared, seek, draw, placeAt, controls, pan, zoom, isZoomed: () => view.zoom > 1 };
};
