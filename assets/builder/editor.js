/**
 * The controls for the compartment or transition that is selected in the diagram. They set the
 * same fields as the form does, so the server carries each change through the model.
 */
epidash.modelEditor = ({ compartments, roles, transitions }, { kind, index }, { onEdit, onJoin }) => {
  const { element } = epidash;
  const names = compartments.map(({ name }) => name);

  function labelled(words, input) {
    input.dataset.key = words;
    return element("label", element("span", words), input);
  }

  function textBox(words, value, onchange) {
    const input = Object.assign(element("input"), { value: value ?? "", spellcheck: false, autocomplete: "off" });
    input.setAttribute("autocapitalize", "off");
    input.onchange = () => onchange(input.value.trim());
    return labelled(words, input);
  }

  /** The empty choice stands for nowhere: a birth or a death. */
  function menu(words, nowhere, value, choices) {
    const select = element("select", ...choices.map((name) => new Option(name)), new Option(nowhere, ""));
    select.value = value ?? "";
    return [labelled(words, select), select];
  }

  function button(words, onclick) {
    const made = Object.assign(element("button", words), { className: "outlined", onclick });
    made.dataset.key = words;
    return made;
  }

  function forCompartment(name) {
    const list = (changed) => ({ "model.compartments": changed.join(", ") });
    const others = names.filter((other) => other !== name);
    const [destination, select] = menu(tr("New transition to"), tr("Death"), others[0], others);
    const marks = roles.map(({ field, label, help, names: marked }) => {
      const input = Object.assign(element("input"), { type: "checkbox", checked: marked.includes(name) });
      input.onchange = () => {
        const kept = names.filter((each) => (each === name ? input.checked : marked.includes(each)));
        onEdit({ [`model.${field}`]: kept.join(", ") });
      };
      return Object.assign(labelled(label, input), { className: "mark", title: help });
    });
    return [
      textBox(tr("Name"), name, (text) => onEdit(list(names.with(index, text.replace(/[\s,;]+/g, "_"))))),
      element("div", ...marks),
      destination,
      button(tr("Add it"), () => onJoin(name, select.value || null)),
      button(tr("Delete {name}", { name }), () => onEdit(list(others))),
    ];
  }

  function forTransition({ source, target, rate }) {
    const row = `model.transitions.${index}`;
    const ends = Object.entries({ source: [tr("From"), tr("Birth"), source], target: [tr("To"), tr("Death"), target] });
    const menus = ends.map(([end, looks]) => {
      const [label, select] = menu(...looks, names);
      select.onchange = () => onEdit({ [`${row}.${end}`]: select.value });
      return label;
    });
    const box = textBox(tr("Rate, in people a day"), rate, (text) => onEdit({ [`${row}.rate`]: text }));
    box.className = "wide";
    return [...menus, box, button(tr("Delete this transition"), () => onEdit({ [row]: true }))];
  }

  return kind === "compartment" ? forCompartment(names[index]) : forTransition(transitions[index]);
};
