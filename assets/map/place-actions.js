/** What can be done with the selected place: start the outbreak there, or close its travel. */
epidash.placeActions = (film) => {
  const { element } = epidash;
  const panel = Object.assign(element("div"), { className: "place-actions", hidden: true });
  panel.setAttribute("role", "group");
  let shown = -1;

  function button(text, values) {
    const onclick = () => epidash.form.set(values, { run: true });
    return Object.assign(element("button", text), { className: "tool", onclick });
  }

  function show(place) {
    if (place === shown) return;
    shown = place;
    panel.hidden = place < 0;
    if (place < 0) return;
    const name = film.names[place];
    const cases = Object.values(film.seeds).reduce((sum, count) => sum + count, 0) || 1;
    const closure = film.closures.find((each) => each.place === name);
    const start = { infected: { [name]: Math.min(cases, Math.floor(film.populations[place])) } };
    const close = { interventions: { parameter: "travel", factor: 0, start: 0, end: null, places: [name] } };
    const isOnlySeed = Object.keys(film.seeds).join() === name;
    panel.ariaLabel = tr("What to do with {name}", { name });
    panel.replaceChildren(
      element("b", name),
      ...(isOnlySeed ? [] : [button(tr("Start the outbreak here"), start)]),
      closure
        ? button(tr("Reopen its travel"), { [`interventions.${closure.row}`]: true })
        : button(tr("Close its travel"), close),
    );
  }

  return { element: panel, show };
};
