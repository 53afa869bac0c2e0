// The model builder's card: the diagram, the editor of what is selected in it, the equations and
// R₀. `epidash/web/diagram.py` describes the model to it.
epidash.builder = (() => {
  const { element } = epidash;
  const HINT = tr("Select a compartment or a rate to change it. Drag from one compartment to another to join them.");
  const part = (tag, className, ...children) => Object.assign(element(tag, ...children), { className });
  const [diagram, editor, equations] = ["diagram", "editor", "equations"].map((name) => part("div", name));
  const problem = part("div", "problem");
  const r0 = part("p", "r0");
  let model = null;
  let selected = null;
  let isAsking = false;
  let wantsFocus = false;

  const card = () => document.getElementById("builder");
  const keyed = (key) => card().querySelector(`[data-key="${CSS.escape(key)}"]`);
  const countOf = (kind) => model[`${kind}s`].length;

  function onEdit(values) {
    isAsking = true;
    epidash.form.set(values);
  }

  function add(kind, values) {
    selected = { kind, index: countOf(kind) };
    wantsFocus = true;
    onEdit(values);
  }

  const onJoin = (source, target) => add("transition", { "model.transitions": { source, target, rate: null } });

  function addCompartment() {
    const names = model.compartments.map(({ name }) => name);
    const words = new Set([...names, ...model.transitions.flatMap(({ rate }) => String(rate).split(/\W+/))]);
    const name = [..."XYZUVWABCDFGHJKLMPQT"].find((letter) => !words.has(letter));
    add("compartment", { "model.compartments": [...names, name].join(", ") });
  }

  function showEditor() {
    if (selected && selected.index >= countOf(selected.kind)) selected = null;
    const key = selected && `${selected.kind} ${selected.index}`;
    for (const button of diagram.querySelectorAll("button")) button.ariaPressed = button.dataset.key === key;
    const controls = selected ? epidash.modelEditor(model, selected, { onEdit, onJoin }) : [element("p", HINT)];
    // A box that is removed while it has the focus would report its text once more.
    for (const input of editor.querySelectorAll("input")) input.onchange = null;
    editor.replaceChildren(...controls);
    if (wantsFocus) editor.querySelector("input")?.select();
    if (wantsFocus) editor.querySelector("input")?.focus();
    wantsFocus = false;
  }

  function onSelect(choice) {
    [selected, wantsFocus] = [choice, true];
    showEditor();
  }

  function mount() {
    const tool = (words, onclick) => Object.assign(part("button", "outlined", words), { onclick });
    const tools = [tool(tr("New compartment"), addCompartment), tool(tr("New transition"), () => onJoin(null, null))];
    const heading = element("header", element("h2", tr("Your model")), part("div", "tools", ...tools));
    Object.assign(equations, { tabIndex: 0, role: "group", ariaLabel: tr("Equations") });
    Object.assign(editor, { role: "group", ariaLabel: tr("What is selected") });
    problem.role = "status";
    card().append(heading, diagram, element("div", r0, equations), editor, problem);
    editor.addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && selected) keyed(`${selected.kind} ${selected.index}`)?.focus();
    });
  }

  /** `given` is null for a built-in model. */
  function show(given) {
    const focused = card().contains(document.activeElement) && (document.activeElement.dataset.key ?? "");
    if (given && model && selected && given[`${selected.kind}s`].length < countOf(selected.kind)) selected = null;
    model = given;
    card().hidden = !model;
    if (!model) {
      selected = null;
      return;
    }
    if (!card().firstChild) mount();
    epidash.drawModel(diagram, model, { onSelect, onJoin });
    equations.innerHTML = model.equations.map((line) => `<div>${line}</div>`).join("");
    showEditor();
    if (focused !== false && !card().contains(document.activeElement))
      (keyed(focused) ?? keyed("compartment 0"))?.focus();
  }

  /** Say what is wrong with the model. Gives the place for the answers, if it was edited here. */
  function showProblems(errors) {
    const own = Object.entries(errors).filter(([name]) => name.startsWith("model."));
    const wasHere = isAsking && own.length > 0;
    const hadFocus = problem.contains(document.activeElement);
    problem.replaceChildren(...(wasHere ? own.map(([, text]) => element("p", text)) : []));
    if (hadFocus && !wasHere) keyed("compartment 0")?.focus();
    isAsking = wasHere;
    return wasHere ? problem : null;
  }

  function showR0({ value, detail } = { value: "—", detail: "" }) {
    r0.replaceChildren(element("b", `R₀ = ${value}`), element("span", detail));
  }

  return { show, showProblems, showR0, showEditor: () => model && showEditor() };
})();
