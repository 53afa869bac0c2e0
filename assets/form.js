// The form in the browser: which values changed, sliders that follow their boxes, and messages.
epidash.form = (() => {
  let known = {};
  let errors = {};

  const field = (name) => document.querySelector(`[data-field="${CSS.escape(name)}"]`);
  const same = (first, second) => JSON.stringify(first) === JSON.stringify(second);

  function replace(sections, values, busy) {
    const focused = document.activeElement?.closest("[data-field]")?.dataset.field;
    known = values;
    epidash.numbers.reset(values, busy);
    for (const [id, children] of Object.entries(sections)) epidash.set(id, { children });
    if (focused) setTimeout(() => restoreFocus(focused), 50);
  }

  function restoreFocus(name) {
    if (document.activeElement !== document.body) return;
    const inputs = field(name);
    (inputs?.querySelector("input:checked") ?? inputs?.querySelector("input, button"))?.focus();
  }

  /** Of the inputs that Dash reports, those that the user has changed. */
  function changes(inputs) {
    const changed = {};
    for (const { id, value } of inputs.flat()) {
      if (id.name in known && value !== undefined && !same(value, known[id.name])) {
        changed[id.name] = known[id.name] = value;
      }
    }
    return changed;
  }

  /** Put a value in a box, as if it had been typed. Gives the change. */
  function put(name, value) {
    known[name] = value;
    epidash.numbers.write(name, value);
    epidash.set({ role: "value", name }, { value });
    return { [name]: value };
  }

  function showErrors(current) {
    for (const name of Object.keys({ ...errors, ...current })) {
      epidash.set({ role: "error", name }, { children: current[name] ?? "" });
      if (field(name)?.matches(".field-numbers, .field-names, .field-text")) {
        epidash.set({ role: "value", name }, { error: name in current });
      }
      // A message must not hide inside the closed fold.
      const folded = epidash.propsOf({ role: "error", name })?.["data-advanced"];
      if (folded && name in current) epidash.set("advanced", { value: "open" });
    }
    epidash.numbers.showErrors(current);
    errors = current;
  }

  /** Stop a file that is over its limit before the browser reads it. */
  function guardUploads(refuse) {
    const check = (event) => {
      const zone = event.target.closest?.("[data-largest]");
      const file = (event.dataTransfer ?? event.target).files?.[0];
      if (!zone || !file || file.size <= Number(zone.dataset.largest)) return;
      event.stopPropagation();
      event.preventDefault();
      const message = tr("{name} is larger than the limit of {largest} MB.", { name: file.name, largest: epidash.number(zone.dataset.largest / 1e6) });
      refuse(zone.closest("[data-field]")?.dataset.field, message);
    };
    for (const kind of ["change", "drop"]) window.addEventListener(kind, check, true);
  }

  const isTyping = () => document.activeElement?.matches(".mantine-TextInput-input, .box > input") ?? false;
  const addError = (name, message) => showErrors({ ...errors, [name]: message });
  return { replace, changes, put, showErrors, addError, guardUploads, isTyping };
})();
