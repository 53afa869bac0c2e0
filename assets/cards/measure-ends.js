// Grips on the main chart, to drag the first and the last day of each dated intervention. The
// keyboard has the same days' sliders in the form.
epidash.measureEnds = (() => {
  const DAY_MS = 864e5;
  const MOST_MEASURES = 8;
  const layer = Object.assign(document.createElement("div"), { className: "grips", ariaHidden: true });
  let ends = [];

  function axisOf(plot) {
    const { xaxis, yaxis, meta } = plot._fullLayout;
    const [zero, unit] = xaxis.type === "date" ? [meta.dayZero, DAY_MS] : [0, 1];
    return {
      top: yaxis._offset,
      span: xaxis._length,
      left: xaxis._offset,
      pixelOf: (day) => xaxis.l2p(zero + day * unit),
      dayAt: (pixel) => (xaxis.p2l(pixel) - zero) / unit,
    };
  }

  const plot = () => document.querySelector('.main[data-timed="true"] .js-plotly-plot');

  function makeGrip(index) {
    const grip = Object.assign(document.createElement("div"), { title: tr("Drag to move this day") });
    grip.onpointerdown = ({ pointerId }) => grip.setPointerCapture(pointerId);
    grip.onpointerup = () => epidash.details.hurry();
    grip.onpointermove = ({ pointerId, clientX }) => {
      if (!grip.hasPointerCapture(pointerId)) return;
      const [end, { left, span, dayAt }] = [ends[index], axisOf(plot())];
      const pixel = Math.max(0, Math.min(span, clientX - plot().getBoundingClientRect().left - left));
      const day = Math.max(end.earliest, Math.min(end.latest, Math.round(dayAt(pixel))));
      if (day === end.day) return;
      end.day = day;
      place();
      epidash.form.slide(end.name, String(day));
    };
    return grip;
  }

  function place() {
    if (!plot()?._fullLayout || !ends.length) return layer.remove();
    if (layer.parentNode !== plot().parentNode) plot().parentNode.append(layer);
    while (layer.children.length < ends.length) layer.append(makeGrip(layer.children.length));
    while (layer.children.length > ends.length) layer.lastChild.remove();
    const { top, left, span, pixelOf } = axisOf(plot());
    for (const [index, { name, day }] of ends.entries()) {
      const [grip, pixel] = [layer.children[index], day === null ? span : pixelOf(day)];
      grip.dataset.moves = name;
      grip.hidden = pixel < -1 || pixel > span + 1;
      grip.style.translate = `${left + pixel}px ${top}px`;
    }
  }

  /** Take the days of a valid draft. */
  function follow({ interventions = [] }) {
    if ([...layer.children].some((grip) => grip.matches(":active"))) return;
    ends = interventions.slice(0, MOST_MEASURES).flatMap(({ start, end, when }, row) => {
      const first = { name: `interventions.${row}.start`, day: start, earliest: 0, latest: (end ?? Infinity) - 1 };
      const last = { name: `interventions.${row}.end`, day: end, earliest: start + 1, latest: Infinity };
      return when ? [] : [first, last];
    });
    place();
  }

  return { follow, place };
})();
