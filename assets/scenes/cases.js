/** Cases on a map, in date order. The levels are their x, y, day and cluster, which is 0 for none. */
epidash.scenes.cases = (film) => {
  const { TURN, LEGEND_HEIGHT, swatches } = epidash.scenery;
  const { count, levels, topLevel, corner, sides, palette, centres } = film;
  const [xs, ys, days, clusters] = [0, 1, 2, 3].map((index) => levels.subarray(index * count, (index + 1) * count));
  const dayOf = (index) => (days[index] / topLevel) * film.end;
  const colourOf = (cluster, colours) => (cluster ? palette[(cluster - 1) % palette.length] : colours.dim);
  const layer = (epidash.scenery.caseLayer ??= Object.assign(
    epidash.element("select", new Option(tr("Each case"), "cases"), new Option(tr("Density of cases"), "density")),
    { ariaLabel: tr("Show"), className: "leading" },
  ));
  let density = null;
  const isDense = () => layer.value === "density";
  let now = 0;
  let shown = 0;

  function seek(frame, blend, moment) {
    now = moment;
    shown = days.findLastIndex((level) => level <= (moment / film.end) * topLevel + 0.5) + 1;
  }

  /** From levels to pixels, with north up. */
  function projection({ width, height }) {
    const room = height - LEGEND_HEIGHT - (isDense() ? 76 : 48);
    const across = Math.min(width - 24, room * film.aspect);
    const [left, bottom] = [(width - across) / 2, 36 + (room + across / film.aspect) / 2];
    return (x, y) => [left + (x / topLevel) * across, bottom - ((y / topLevel) * across) / film.aspect];
  }

  function draw(context, size, colours, { hovered }) {
    const project = projection(size);
    const radius = Math.max(1, Math.min(4, 90 / Math.sqrt(count)));
    const fresh = Math.max(2, film.end / 15);
    if (isDense()) (density ??= epidash.caseDensity(film, xs, ys)).draw(context, size, colours, project, shown);
    for (let index = 0; index < (isDense() ? 0 : count); index++) {
      const [x, y] = project(xs[index], ys[index]);
      const newness = index < shown ? Math.max(0, 1 - (now - dayOf(index)) / fresh) : 0;
      const reach = radius * (index < shown ? 1 + 0.6 * newness : 0.5);
      context.fillStyle = index < shown ? colourOf(clusters[index], colours) : colours.empty;
      context.globalAlpha = index < shown ? 0.55 + 0.45 * newness : 0.6;
      // Round dots are too slow for many cases.
      if (count > 3000) context.fillRect(x - reach, y - reach, 2 * reach, 2 * reach);
      else {
        context.beginPath();
        context.arc(x, y, reach, 0, TURN);
        context.fill();
      }
    }
    Object.assign(context, { globalAlpha: 1, lineWidth: 2, textAlign: "center", textBaseline: "middle", font: `600 11px ${colours.font}` });
    centres.forEach(([east, north, began], index) => {
      if (began > now || centres.length > 60) return;
      const [x, y] = project(east, north);
      context.beginPath();
      context.arc(x, y, 9, 0, TURN);
      Object.assign(context, { fillStyle: colours.card, strokeStyle: colourOf(index + 1, colours) }).fill();
      context.stroke();
      Object.assign(context, { fillStyle: colours.text }).fillText(index + 1, x, y + 0.5);
    });
    if (hovered >= 0) {
      context.beginPath();
      context.arc(...project(xs[hovered], ys[hovered]), radius + 3, 0, TURN);
      Object.assign(context, { strokeStyle: colours.text, lineWidth: 1 }).stroke();
    }
    if (isDense()) return;
    const legend = [[tr("In a cluster"), palette[0]], [tr("Unassigned"), colours.dim], [tr("Still to come"), colours.empty]];
    swatches(context, size, colours, legend.map(([label, colour]) => ({ label, colour })));
  }

  function placeAt(pointer, size) {
    const project = projection(size);
    let [best, nearest] = [-1, 200];
    for (let index = 0; index < count; index++) {
      const [x, y] = project(xs[index], ys[index]);
      const distance = (x - pointer.x) ** 2 + (y - pointer.y) ** 2;
      if (distance < nearest) [best, nearest] = [index, distance];
    }
    return best;
  }

  /** In the data's own coordinates, to the precision that the levels have. */
  function pointOf(index) {
    const [x, y] = [xs, ys].map((values, axis) => {
      const decimals = Math.max(0, Math.min(20, 4 - Math.ceil(Math.log10(sides[axis]))));
      return Number((corner[axis] + (values[index] / topLevel) * sides[axis]).toFixed(decimals));
    });
    return { x, y };
  }

  function describe(index) {
    const { x, y } = pointOf(index);
    const whose = clusters[index] ? tr("Cluster {number}", { number: clusters[index] }) : tr("Unassigned");
    const place = tr("At {x}, {y}", { x: epidash.numeral(String(x)), y: epidash.numeral(String(y)) });
    return [whose, tr("Day {day}", { day: Math.round(dayOf(index)) }), place, ...(isDense() && density ? [density.describe(index, shown)] : [])];
  }

  return { seek, draw, placeAt, describe, pointOf, controls: [layer], opening: () => dayOf(Math.floor(0.7 * count)) };
};
