/** Sites that fill a square by rows, each a mix of its compartments' colours, with shortcuts on top. */
epidash.scenes.lattice = (film) => {
  const { LEGEND_HEIGHT, swatches, places, rgb } = epidash.scenery;
  const [infected, ...others] = film.channels;
  const columns = film.positions.filter(([, row]) => row === film.positions[0][1]).length;
  const rows = film.positions.length / columns;
  const pixels = new OffscreenCanvas(columns, rows).getContext("2d");
  const image = pixels.createImageData(columns, rows);
  const [rest, ill, ...tints] = [film.rest, ...film.channels].map(({ colour }) => rgb(colour));
  const siteAt = (x, y) => Math.floor(y * rows) * columns + Math.floor(x * columns);
  const links = film.links.map((ends) => ({ ends, sites: ends.map((end) => siteAt(...end)) }));

  function layout({ width, height }) {
    const side = Math.min(width - 4, height - LEGEND_HEIGHT - 28);
    return { left: (width - side) / 2, top: 26, side };
  }

  function paint() {
    for (let site = 0; site < film.positions.length; site++) {
      // The ill are few even at a site's peak, so their colour is scaled to the highest share.
      const heat = film.shares[0][site] / infected.top;
      for (let part = 0; part < 3; part++) {
        let value = rest[part];
        tints.forEach((tint, index) => (value += (tint[part] - rest[part]) * Math.min(1, film.shares[index + 1][site])));
        image.data[4 * site + part] = value + (ill[part] - value) * Math.sqrt(heat);
      }
      image.data[4 * site + 3] = 255;
    }
    pixels.putImageData(image, 0, 0);
  }

  function draw(context, size, colours, { hovered, selected }) {
    const { left, top, side } = layout(size);
    paint();
    context.imageSmoothingEnabled = false;
    context.drawImage(pixels.canvas, left, top, side, side);
    const crowding = Math.min(1, Math.sqrt(30 / links.length));
    Object.assign(context, { strokeStyle: "#ffffff", lineWidth: 1 });
    for (const { ends, sites } of links) {
      const heat = Math.max(...sites.map((site) => film.shares[0][site])) / infected.top;
      context.globalAlpha = crowding * (0.35 + 0.65 * Math.sqrt(heat));
      context.beginPath();
      for (const [x, y] of ends) context.lineTo(left + x * side, top + y * side);
      context.stroke();
    }
    Object.assign(context, { globalAlpha: 1, strokeStyle: colours.text, lineWidth: 2 });
    for (const site of [hovered, selected].filter((site) => site >= 0)) {
      const [x, y] = [(site % columns) / columns, Math.floor(site / columns) / rows];
      context.strokeRect(left + x * side, top + y * side, side / columns, side / rows);
    }
    const shortcut = links.length ? [{ label: tr("Shortcut"), colour: colours.dim, thin: true }] : [];
    swatches(context, size, colours, [film.rest, infected, ...others, ...shortcut]);
  }

  function placeAt(pointer, size) {
    const { left, top, side } = layout(size);
    const at = [(pointer.x - left) / side, (pointer.y - top) / side];
    return at.every((share) => share >= 0 && share < 1) ? siteAt(...at) : -1;
  }

  return { ...places(film), draw, placeAt };
};
