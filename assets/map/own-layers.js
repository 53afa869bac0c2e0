/** Layers with a fixed scale that a study adds to the map, such as Rₜ or the days over capacity. */
epidash.ownLayers = (film, peopleAt) => {
  const fixed = (film.ownLayers ?? []).filter(({ daily }) => !daily);
  const layers = Object.fromEntries(fixed.map((layer) => [layer.name, layer]));
  let nearest = 0;

  /** A layer has `values` for the whole run, or else a channel. In both, 0 stands for none. */
  const valueIn = ({ name, values }, place) => (values ? values[place] : peopleAt(name, nearest, place));

  function scale(name, colours) {
    const layer = layers[name];
    const [low, high] = [layer.ticks[0], layer.ticks[2]].map((end) => (layer.log ? Math.log(end) : end));
    const ramp = layer.ramps[colours.theme];
    function colourOf(place) {
      const value = valueIn(layer, place);
      const depth = ((layer.log ? Math.log(value) : value) - low) / (high - low);
      return value ? epidash.ownLayers.shadeOf(ramp, depth) : colours.empty;
    }
    const swatches = [{ label: layer.none, colour: colours.empty }];
    return { title: layer.title, ramp, ticks: layer.ticks.map(String).map(epidash.numeral), swatches, colourOf };
  }

  const describe = (place) =>
    Object.values(layers).map((layer) => {
      const value = valueIn(layer, place);
      const words = value ? epidash.numeral(value.toFixed(layer.decimals)) : layer.none.toLowerCase();
      return `${layer.title}: ${words}${layer.details ? ` (${layer.details[place]})` : ""}`;
    });

  function seek(frame, blend) {
    nearest = frame + Math.round(blend);
  }

  return { has: (name) => name in layers, seek, scale, describe };
};

epidash.ownLayers.shadeOf = (ramp, depth) => ramp[Math.round((ramp.length - 1) * Math.min(1, Math.max(0, depth)))];
