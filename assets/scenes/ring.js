/** Sites around a ring, with shortcuts across it. */
epidash.scenes.ring = (film) => {
  const { TURN, LEGEND_HEIGHT, swatches, places } = epidash.scenery;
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

  function draw(context, size, colours, { hovered, selected }) {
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
    for (const site of [hovered, selected].filter((site) => site >= 0)) {
      context.beginPath();
      spoke(context, site, inner - 6, inner + band + 6);
      Object.assign(context, { strokeStyle: colours.text, lineWidth: 2 }).stroke();
    }
    context.restore();
    const shortcut = links.length ? [{ label: tr("Shortcut"), colour: colours.dim, thin: true }] : [];
    swatches(context, size, colours, [film.rest, infected, ...others, ...shortcut]);
  }

  function placeAt(pointer, size) {
    const { x, y, inner, band, spike } = layout(size);
    const radius = Math.hypot(pointer.x - x, pointer.y - y);
    if (radius < inner - 10 || radius > inner + band + spike) return -1;
    return siteAt(Math.atan2(pointer.y - y, pointer.x - x) / TURN + 0.25);
  }

  return { ...places(film), draw, placeAt };
};
