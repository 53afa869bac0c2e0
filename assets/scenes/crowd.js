/** Agents on a torus. After the frames of x and y come each one's days of infection and recovery. */
epidash.scenes.crowd = (film) => {
  const { TURN, LEGEND_HEIGHT, swatches, rgb } = epidash.scenery;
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

  // The infected go last, on top.
  const ORDER = [0, 2, 1];
  let image = null;

  function drawDots(context, { left, top, scale }, dot) {
    for (const stage of ORDER) {
      context.fillStyle = stages[stage].colour;
      for (let agent = 0; agent < count; agent++) {
        if (stageOf(agent) !== stage) continue;
        context.beginPath();
        context.arc(left + xs[agent] * scale, top + ys[agent] * scale, dot / 2, 0, TURN);
        context.fill();
      }
    }
  }

  /** A call to the canvas for each agent is too slow for a large crowd, so this writes pixels. */
  function drawPixels(context, { left, top, side }, dot, colours) {
    const [across, wide] = [side, dot].map((length) => Math.max(1, Math.round(length * devicePixelRatio)));
    if (image?.width !== across) image = context.createImageData(across, across);
    const packed = (colour) => new Uint32Array(Uint8Array.of(...rgb(colour), 255).buffer)[0];
    const pixels = new Uint32Array(image.data.buffer).fill(packed(colours.card));
    const scale = (across - wide + 1) / 65536;
    for (const stage of ORDER) {
      const colour = packed(stages[stage].colour);
      for (let agent = 0; agent < count; agent++) {
        if (stageOf(agent) !== stage) continue;
        let corner = Math.floor(ys[agent] * scale) * across + Math.floor(xs[agent] * scale);
        for (let row = 0; row < wide; row++, corner += across) {
          for (let column = 0; column < wide; column++) pixels[corner + column] = colour;
        }
      }
    }
    context.putImageData(image, Math.round(left * devicePixelRatio), Math.round(top * devicePixelRatio));
  }

  function draw(context, size, colours, { hovered }) {
    const placed = layout(size);
    const { left, top, side, scale } = placed;
    const dot = Math.max(1.5, Math.min(9, (0.42 * side) / Math.sqrt(count)));
    (count > 3000 ? drawPixels : drawDots)(context, placed, dot, colours);
    Object.assign(context, { strokeStyle: colours.line, lineWidth: 1 }).strokeRect(left, top, side, side);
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
    const { label } = stages[stage];
    const state = stage ? tr("{state} since day {day}", { state: label, day: [infectedOn, recoveredOn][stage - 1][agent] }) : label;
    return [tr("Agent {number}", { number: agent + 1 }), state];
  }

  return { seek, draw, placeAt, describe, opening: () => 0 };
};
