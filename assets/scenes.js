// What the player can draw. A scene takes a film and gives `seek` to a point between two frames,
// `draw` and `placeAt` in CSS pixels, `describe` for the hover text, and the `opening` time.
epidash.scenes = (() => {
  const TURN = 2 * Math.PI;
  const LEGEND_HEIGHT = 24;

  function smallText(context, colours, textAlign) {
    Object.assign(context, { font: `12px ${colours.font}`, fillStyle: colours.dim, textAlign, textBaseline: "middle" });
  }

  function swatches(context, { width, height }, colours, entries) {
    smallText(context, colours, "left");
    const widths = entries.map(({ label }) => context.measureText(label).width + 26);
    let x = Math.max(0, (width - widths.reduce((sum, each) => sum + each) + 12) / 2);
    entries.forEach(({ label, colour, thin }, index) => {
      context.fillStyle = colour;
      context.fillRect(x, height - (thin ? 11 : 15), 10, thin ? 2 : 10);
      context.fillStyle = colours.dim;
      context.fillText(label, x + 14, height - 9);
      x += widths[index];
    });
  }

  /** What scenes of places share. `film.shares[channel][place]` holds the moment on show. */
  function places(film) {
    const { times, levels, names, channels, topLevel } = film;
    film.shares = channels.map(() => new Float32Array(names.length));

    function seek(frame, blend) {
      channels.forEach((channel, index) => {
        const start = (index * times.length + frame) * names.length;
        for (let place = 0; place < names.length; place++) {
          const level = levels[start + place] * (1 - blend) + levels[start + names.length + place] * blend;
          film.shares[index][place] = channel.top * (level / topLevel) ** 2;
        }
      });
    }

    /** Day 0 shows next to nothing, so open when the infected, the first channel, are many. */
    function opening() {
      const totals = times.map((_, frame) =>
        levels.subarray(frame * names.length, (frame + 1) * names.length).reduce((sum, level) => sum + level * level, 0),
      );
      const highest = Math.max(...totals);
      return times[totals.findIndex((total) => total >= highest / 3)];
    }

    function describe(place) {
      const people = (count) => count.toLocaleString("en", count < 1 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 });
      const lines = channels.map(({ label }, index) => {
        const share = film.shares[index][place];
        return `${label}: ${people(share * film.populations[place])} (${(100 * share).toFixed(1)}%)`;
      });
      return [names[place], ...lines];
    }

    return { seek, opening, describe };
  }

  /** Agents on a torus. After the frames of x and y come each one's days of infection and recovery. */
  function crowd(film) {
    const { count, levels, times, stages } = film;
    const part = (index) => levels.subarray(index * count, (index + 1) * count);
    const [infectedOn, recoveredOn] = [part(2 * times.length), part(2 * times.length + 1)];
    const [xs, ys] = [new Uint16Array(count), new Uint16Array(count)];
    let day = 0;
    const stageOf = (agent) => (day >= infectedOn[agent]) + (day >= recoveredOn[agent]);

    function seek(frame, blend, moment) {
      day = moment;
      [xs, ys].forEach((out, axis) => {
        const [from, to] = [part(axis * times.length + frame), part(axis * times.length + frame + 1)];
        // Sixteen-bit arithmetic wraps just as the torus does, and so takes the short way round.
        for (let agent = 0; agent < count; agent++) out[agent] = from[agent] + (((to[agent] - from[agent]) << 16) >> 16) * blend;
      });
    }

    function layout({ width, height }) {
      const side = Math.min(width - 4, height - LEGEND_HEIGHT - 28);
      return { left: (width - side) / 2, top: 26, side, scale: side / 65536 };
    }

    function draw(context, size, colours, { hovered }) {
      const { left, top, side, scale } = layout(size);
      const dot = Math.max(1.5, Math.min(9, (0.42 * side) / Math.sqrt(count)));
      Object.assign(context, { strokeStyle: colours.line, lineWidth: 1 }).strokeRect(left, top, side, side);
      // The infected go last, on top. Round dots are too slow for a large crowd.
      for (const stage of [0, 2, 1]) {
        context.fillStyle = stages[stage].colour;
        for (let agent = 0; agent < count; agent++) {
          if (stageOf(agent) !== stage) continue;
          const [x, y] = [left + xs[agent] * scale, top + ys[agent] * scale];
          if (count > 3000) context.fillRect(x - dot / 2, y - dot / 2, dot, dot);
          else {
            context.beginPath();
            context.arc(x, y, dot / 2, 0, TURN);
            context.fill();
          }
        }
      }
      if (hovered >= 0) {
        context.beginPath();
        context.arc(left + xs[hovered] * scale, top + ys[hovered] * scale, dot / 2 + 2, 0, TURN);
        Object.assign(context, { strokeStyle: colours.text }).stroke();
      }
      swatches(context, size, colours, stages);
    }

    function placeAt({ x, y }, size) {
      const { left, top, scale } = layout(size);
      let [best, nearest] = [-1, 64];
      for (let agent = 0; agent < count; agent++) {
        const distance = (left + xs[agent] * scale - x) ** 2 + (top + ys[agent] * scale - y) ** 2;
        if (distance < nearest) [best, nearest] = [agent, distance];
      }
      return best;
    }

    function describe(agent) {
      const stage = stageOf(agent);
      const since = stage ? ` since day ${[infectedOn, recoveredOn][stage - 1][agent]}` : "";
      return [`Agent ${agent + 1}`, stages[stage].label + since];
    }

    return { seek, draw, placeAt, describe, opening: () => 0 };
  }

  function ring(film) {
    const count = film.positions.length;
    const [infected, ...others] = film.channels;
    const angle = (position) => (position - 0.25) * TURN;
    const towards = (position) => [Math.cos(angle(position)), Math.sin(angle(position))];
    const directions = film.positions.map(towards);
    const spacing = count > 1 ? film.positions[1] - film.positions[0] : 1;
    const siteAt = (position) => {
      const turns = position - film.positions[0] + spacing / 2;
      return Math.min(count - 1, Math.floor((turns - Math.floor(turns)) / spacing));
    };
    const links = film.links.map((ends) => ({ ends: ends.map(towards), sites: ends.map(siteAt) }));

    function layout({ width, height }) {
      const outer = Math.min(width, height - LEGEND_HEIGHT) / 2 - 2;
      return { x: width / 2, y: (height - LEGEND_HEIGHT) / 2, inner: 0.76 * outer, band: 0.085 * outer, spike: 0.15 * outer };
    }

    function curve(context, { ends: [[x1, y1], [x2, y2]] }, radius) {
      // Short links hug the ring, and long ones pass near the middle.
      const pull = 0.42 * radius * (1 - Math.hypot(x1 - x2, y1 - y2) / 2);
      context.moveTo(radius * x1, radius * y1);
      context.quadraticCurveTo(pull * (x1 + x2), pull * (y1 + y2), radius * x2, radius * y2);
    }

    function drawLinks(context, radius, colours) {
      const crowding = Math.min(1, Math.sqrt(40 / links.length));
      Object.assign(context, { strokeStyle: colours.dim, globalAlpha: 0.4 * crowding, lineWidth: 1 });
      const each = (link) => {
        context.beginPath();
        curve(context, link, radius);
        context.stroke();
      };
      links.forEach(each);
      Object.assign(context, { strokeStyle: infected.colour, lineWidth: links.length > 150 ? 1 : 2 });
      for (const link of links) {
        const heat = Math.max(...link.sites.map((site) => film.shares[0][site])) / infected.top;
        context.globalAlpha = Math.sqrt(heat) * Math.sqrt(crowding);
        if (heat > 0.005) each(link);
      }
      context.globalAlpha = 1;
    }

    /** Fill from `inner` outwards by each site's `height`, as one stepped outline. */
    function fillBand(context, inner, colour, height) {
      context.beginPath();
      film.positions.forEach((position, site) => {
        const radius = inner + height(site);
        if (count > 300) context.lineTo(radius * directions[site][0], radius * directions[site][1]);
        else context.arc(0, 0, radius, angle(position - spacing / 2), angle(position + spacing / 2));
      });
      context.closePath();
      context.moveTo(inner, 0);
      context.arc(0, 0, inner, 0, TURN, true);
      context.fillStyle = colour;
      context.fill();
    }

    function spoke(context, site, from, to) {
      const [x, y] = directions[site];
      context.moveTo(from * x, from * y);
      context.lineTo(to * x, to * y);
    }

    function draw(context, size, colours, { hovered }) {
      const { x, y, inner, band, spike } = layout(size);
      context.save();
      context.translate(x, y);
      drawLinks(context, inner, colours);
      fillBand(context, inner, film.rest.colour, () => band);
      const stacked = (site, channels) => film.shares.reduce((sum, shares, index) => (index < channels ? sum : sum + shares[site]), 0);
      film.channels.forEach(({ colour }, index) => fillBand(context, inner, colour, (site) => band * Math.min(1, stacked(site, index))));
      context.beginPath();
      film.shares[0].forEach((share, site) => {
        if (share > 0.01 * infected.top) spoke(context, site, inner + band, inner + band + (spike * share) / infected.top);
      });
      const width = Math.min(14, Math.max(2.5, 0.7 * spacing * TURN * inner));
      Object.assign(context, { strokeStyle: infected.colour, lineWidth: width }).stroke();
      if (hovered >= 0) {
        context.beginPath();
        spoke(context, hovered, inner - 6, inner + band + 6);
        Object.assign(context, { strokeStyle: colours.text, lineWidth: 2 }).stroke();
      }
      context.restore();
      const shortcut = links.length ? [{ label: "Shortcut", colour: colours.dim, thin: true }] : [];
      swatches(context, size, colours, [film.rest, infected, ...others, ...shortcut]);
    }

    function placeAt(pointer, size) {
      const { x, y, inner, band, spike } = layout(size);
      const radius = Math.hypot(pointer.x - x, pointer.y - y);
      if (radius < inner - 10 || radius > inner + band + spike) return -1;
      return siteAt(Math.atan2(pointer.y - y, pointer.x - x) / TURN + 0.25);
    }

    return { ...places(film), draw, placeAt };
  }

  function map(film) {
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

    const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    function shade(colours, share) {
      const [from, to] = [colours.empty, infected.colour].map(channels);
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
  }

  return { ring, map, crowd };
})();
