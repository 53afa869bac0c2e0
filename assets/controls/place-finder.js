// The search box for Brazil's towns and regions. `epidash/web/area_search.py` finds them.
epidash.placeFinder = (() => {
  const { element } = epidash;
  const box = Object.assign(element("input"), {
    type: "search",
    placeholder: tr("Find a town or region of Brazil"),
    ariaLabel: tr("Find a town or region of Brazil"),
    role: "combobox",
    ariaExpanded: "false",
    ariaAutoComplete: "list",
    autocomplete: "off",
    spellcheck: false,
  });
  const list = Object.assign(element("div"), { id: "places-found", role: "listbox", ariaLabel: tr("Places found") });
  const message = Object.assign(element("p"), { role: "status" });
  box.setAttribute("aria-controls", list.id);
  let options = [];
  let active = 0;
  let current = "";
  let lastTown = "";
  let searching = Promise.resolve();
  let serial = 0;

  function draw(found, words = "") {
    options = found;
    message.textContent = words;
    list.hidden = !found.length;
    box.ariaExpanded = String(found.length > 0);
    list.replaceChildren(
      ...found.map((option, index) =>
        Object.assign(element("div", element("b", option.name), element("span", option.detail)), {
          id: `place-found-${index}`,
          role: "option",
          className: option.isAround ? "around" : "",
          onclick: () => choose(option),
        }),
      ),
    );
    point(0);
  }

  function point(index) {
    active = (index + options.length) % options.length;
    for (const [at, row] of [...list.children].entries()) row.ariaSelected = String(at === active);
    list.children[active]?.scrollIntoView({ block: "nearest" });
    box.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  async function find(query) {
    const ticket = ++serial;
    if (!query.trim()) return draw([]);
    const reply = await epidash.requests.findPlaces({ query }).catch((error) => ({ failure: error.message }));
    if (ticket !== serial) return;
    draw(reply.options ?? [], reply.failure ?? (reply.options.length ? "" : tr("Brazil has no place of that name.")));
  }

  function close() {
    serial++;
    draw([]);
  }

  function choose({ name, value, isAround }) {
    lastTown = isAround ? options[0].name : name;
    box.value = current = name;
    close();
    epidash.form.set({ area: value }, { run: true, unasked: true });
  }

  box.oninput = () => {
    searching = find(box.value);
  };
  // The regions around the last town stay one click away.
  box.onclick = () => {
    if (box.value !== current || options.length) return;
    box.select();
    searching = find(current && lastTown);
  };
  box.onblur = () => {
    if (current && !box.value) epidash.form.set({ area: {} }, { run: true, unasked: true });
    box.value = current;
    close();
  };
  box.onkeydown = async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && options.length) point(active + step);
    else if (event.key === "Escape") close();
    else if (event.key !== "Enter") return;
    event.preventDefault();
    if (event.key !== "Enter") return;
    await searching;
    if (options.length) choose(options[active]);
    else if (!box.value) box.blur();
  };
  // A press on the list must not take the focus, which would close it before the click.
  list.onmousedown = (event) => event.preventDefault();

  /** `name` is null in a tab that has no use for a place. */
  function show(name) {
    const holder = document.getElementById("place-finder");
    holder.hidden = name === null;
    if (!holder.firstChild) {
      holder.append(box, list, message);
      draw([]);
    }
    if (box.value === current) box.value = name ?? "";
    current = name ?? "";
  }

  return { show };
})();
