/** The map's legend. It is painted on the canvas, so that a saved video has it. */
epidash.mapLegend = (context, { width, height }, colours, { title, ramp, ticks, swatches }, hasSeeds) => {
  const { smallText } = epidash.scenery;
  const narrow = width < 480;
  const across = Math.min(240, width - 135);
  const left = narrow ? 2 : (width - across - 250) / 2;
  Object.assign(context, { fillStyle: colours.card }).fillRect(0, height - 46, width, 47);
  const shades = context.createLinearGradient(left, 0, left + across, 0);
  for (let stop = 0; stop <= 12; stop++) {
    shades.addColorStop(stop / 12, ramp[Math.round((stop / 12) * (ramp.length - 1))]);
  }
  Object.assign(context, { fillStyle: shades }).fillRect(left, height - 26, across, 10);
  ["left", "center", "right"].forEach((side, index) => {
    smallText(context, colours, side);
    context.fillText(ticks[index], left + (across * index) / 2, height - 7);
  });
  smallText(context, colours, "left");
  Object.assign(context, { fillStyle: colours.text }).fillText(title, left, height - 36);

  [...swatches, ...(hasSeeds ? [{ label: tr("First cases") }] : [])].forEach(({ label, colour }, index) => {
    const [column, row] = narrow ? [0, index] : [index >> 1, index % 2];
    const [x, y] = [left + across + 26 + 115 * column, height - (narrow ? 37 - 15 * row : 30 - 18 * row)];
    if (colour) Object.assign(context, { fillStyle: colour }).fillRect(x - 5, y - 5, 11, 11);
    else epidash.mapLegend.drawSeed(context, [x + 0.5, y], colours, 6);
    Object.assign(context, { fillStyle: colours.dim }).fillText(label, x + 11, y + 1);
  });
};

/** The star that marks where the outbreak starts. */
epidash.mapLegend.drawSeed = (context, [x, y], colours, radius = 8.5) => {
  context.beginPath();
  for (let corner = 0; corner < 10; corner++) {
    const [angle, reach] = [(corner * Math.PI) / 5, corner % 2 ? 0.45 * radius : radius];
    context.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
  }
  context.closePath();
  Object.assign(context, { fillStyle: colours.accent, strokeStyle: colours.card, lineWidth: 3, lineJoin: "round" });
  context.stroke();
  context.fill();
};
