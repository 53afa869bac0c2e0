/**
 * Draws a built model into `host`. Compartments and rates are buttons that call `onSelect`, and a
 * drag from one compartment to another calls `onJoin`.
 */
epidash.drawModel = (host, { compartments, transitions }, { onSelect, onJoin }) => {
  const { element } = epidash;

  function drawing(tag, attributes, ...children) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  function button(kind, index, label, ...content) {
    const made = Object.assign(element("button", ...content), { className: kind, ariaLabel: label });
    made.dataset.key = `${kind} ${index}`;
    made.onclick = () => onSelect({ kind, index });
    return made;
  }

  const nodes = compartments.map(({ name, colour }, index) => {
    const made = button("compartment", index, tr("Compartment {name}", { name }), name);
    made.style.setProperty("--colour", colour);
    return made;
  });
  const labels = transitions.map(({ source, target, rate, formula }, index) => {
    const label = tr("Transition from {source} to {target}, at {rate}", {
      source: source ?? tr("birth"),
      target: target ?? tr("death"),
      rate,
    });
    const made = button("transition", index, label, rate ?? "?");
    if (formula) made.innerHTML = formula;
    made.classList.toggle("wrong", !formula);
    return made;
  });
  const sheet = element("div", ...nodes, ...labels);
  host.replaceChildren(sheet);

  const plan = epidash.layOutModel(
    compartments.map(({ name }, index) => ({ name, width: nodes[index].offsetWidth })),
    transitions.map(({ source, target }, index) => ({ source, target, width: labels[index].offsetWidth })),
  );
  const { left, top, width, height } = plan;
  const put = (part, [x, y]) => Object.assign(part.style, { left: `${x - left}px`, top: `${y - top}px` });
  const centres = compartments.map(({ name }) => [plan.nodes.get(name).x, plan.nodes.get(name).y]);
  for (const [index, node] of nodes.entries()) put(node, centres[index]);
  for (const [index, label] of labels.entries()) {
    if (plan.routes[index]) put(label, plan.routes[index].label);
    else label.remove();
  }
  const arrow = (d) => drawing("path", { d, class: "arrow", "marker-end": "url(#arrowhead)" });
  const tip = {
    id: "arrowhead",
    viewBox: "0 0 10 10",
    refX: 9,
    refY: 5,
    markerWidth: 6,
    markerHeight: 6,
    orient: "auto",
  };
  const arrows = drawing(
    "svg",
    { viewBox: `${left} ${top} ${width} ${height}`, width, height, "aria-hidden": true },
    drawing("marker", tip, drawing("path", { d: "M0,0L10,5L0,10Z" })),
    ...plan.routes.filter(Boolean).map(({ path }) => arrow(path)),
  );
  sheet.prepend(arrows);
  Object.assign(sheet.style, { width: `${width}px`, height: `${height}px` });

  // On a touch screen a drag scrolls, and the compartment's own menu adds its transitions.
  for (const [index, node] of nodes.entries()) {
    const pulled = arrow("");
    node.onpointerdown = ({ pointerType, pointerId }) => {
      if (pointerType === "mouse") node.setPointerCapture(pointerId);
    };
    node.onpointermove = ({ pointerId, clientX, clientY }) => {
      if (!node.hasPointerCapture(pointerId)) return;
      const { x, y } = sheet.getBoundingClientRect();
      pulled.setAttribute("d", `M${centres[index]}L${clientX - x + left},${clientY - y + top}`);
      arrows.append(pulled);
    };
    node.onpointerup = ({ clientX, clientY }) => {
      const target = nodes.indexOf(document.elementFromPoint(clientX, clientY));
      if (pulled.isConnected && target >= 0 && target !== index) {
        node.onclick = null;
        onJoin(compartments[index].name, compartments[target].name);
      }
      pulled.remove();
    };
  }
};
