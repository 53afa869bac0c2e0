// What the scenes in `scenes/` share. A scene takes a film and gives `seek` to a point between two
// frames, `draw` and `placeAt` in CSS pixels, `describe` for the hover text, and the
// `opening` time.
epidash.scenes = {};
epidash.scenery = (() => {
  const TURN = 2 * Math.PI;
  const LEGEND_HEIGHT = 24;

  function smallText(context, colours, textAlign) {
    Object.assign(context, { font: `12px ${colours.font}`, fillStyle: colours.dim, textAlign, textBaseline: "middle" });
  }

  function swatches(context, { width, height }, colours, entries) {
    smallText(context, colours, "left");
    const natural = entries.map(({ label }) => context.measureText(label).width);
    const squeeze = Math.min(1, (width + 12 - 26 * entries.length) / natural.reduce((sum, each) => sum + each));
    context.font = `${Math.max(9, 12 * squeeze)}px ${colours.font}`;
    const widths = natural.map((each) => each * squeeze + 26);
    let x = Math.max(0, (width - widths.reduce((sum, each) => sum + each) + 12) / 2);
    entries.forEach(({ label, colour, thin }, index) => {
      context.fillStyle = colour;
      context.fillRect(x, height - (thin ? 11 : 15), 10, thin ? 2 : 10);
      context.fillStyle = colours.dim;
      context.fillText(label, x + 14, height - 9, widths[index] - 20);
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
      const people = (count) => epidash.number(count, count < 1 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 });
      const lines = channels.map(({ label }, index) => {
        const share = film.shares[index][place];
        return tr("{state}: {count} people", { state: label, count: people(share * film.populations[place]) });
      });
      return [names[place], ...lines];
    }

    return { seek, opening, describe };
  }

  const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

  function mixed(one, other, share) {
    const [from, to] = [one, other].map(rgb);
    return `rgb(${from.map((value, part) => Math.round(value + (to[part] - value) * share))})`;
  }

  /** An empty picture of a context's size and scale, for what need not be drawn in every frame. */
  function sheetFor(context, old) {
    const { width, height } = context.canvas;
    const sheet = old ?? document.createElement("canvas").getContext("2d");
    Object.assign(sheet.canvas, { width, height });
    sheet.setTransform(context.getTransform());
    return sheet;
  }

  function paste(context, picture) {
    context.save();
    context.resetTransform();
    context.drawImage(picture, 0, 0);
    context.restore();
  }

  return { TURN, LEGEND_HEIGHT, smallText, swatches, places, rgb, mixed, sheetFor, paste };
})();
