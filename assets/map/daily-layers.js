/** Layers with a value for each whole day, such as a measure of that day's network of trips. */
epidash.dailyLayers = (film) => {
  const layers = Object.fromEntries(
    (film.ownLayers ?? []).filter(({ daily }) => daily).map((each) => [each.name, each]),
  );
  const decoded = {};
  const figures = (value) => epidash.number(value, { maximumSignificantDigits: 3 });

  /** The square root of a value's share of the highest, or null. The top level stands for none. */
  function depthIn({ name, daily }, place, day) {
    decoded[name] ??= new Uint16Array(Uint8Array.from(atob(daily.levels), (letter) => letter.charCodeAt(0)).buffer);
    const row = daily.rows[Math.min(Math.floor(day), film.end - 1)];
    const level = decoded[name][row * film.names.length + place] ?? film.topLevel;
    return level === film.topLevel ? null : level / (film.topLevel - 1);
  }

  function scale(name, colours, day) {
    const layer = layers[name];
    const ramp = layer.ramps[colours.theme];
    function colourOf(place) {
      const depth = depthIn(layer, place, day);
      return depth === null ? colours.empty : epidash.ownLayers.shadeOf(ramp, depth);
    }
    const ticks = [0, layer.top / 4, layer.top].map(figures);
    return { title: layer.title, ramp, ticks, swatches: [{ label: layer.none, colour: colours.empty }], colourOf };
  }

  function describe(name, place, day) {
    if (!(name in layers)) return [];
    const { label, none, top } = layers[name];
    const depth = depthIn(layers[name], place, day);
    return [`${label}: ${depth === null ? none : figures(top * depth ** 2)}`];
  }

  return { has: (name) => name in layers, scale, describe };
};
