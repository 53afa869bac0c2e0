/** Agents on a torus. After the frames of x and y come each one's days of infection and recovery. */
epidash.scenes.crowd = (film) => {
  const { TURN, LEGEND_HEIGHT, swatches } = epidash.scenery;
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
};
