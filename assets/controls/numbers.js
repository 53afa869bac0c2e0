// The form's boxes for numbers, and their sliders. They are the browser's own elements, put into
// the places that `epidash/web/form.py` leaves, because React takes longer to move a slider than
// the server takes to answer it. Only the server reads what is typed.
epidash.numbers = (() => {
  const { element } = epidash;
  /** Each box's text, and its value as the server last wrote it. */
  let texts = {};
  let written = {};
  let invalid = {};
  let listeners = null;

  const fieldOf = (node) => node.closest("[data-field]");
  const partOf = (name, selector) => document.querySelector(`[data-field="${CSS.escape(name)}"] > ${selector} > input`);
  const stopsOf = (slider) => JSON.parse(fieldOf(slider).dataset.stops);

  function paint(slider, text) {
    slider.style.setProperty("--filled", slider.value / slider.max);
    slider.setAttribute("aria-valuenow", slider.value);
    slider.setAttribute("aria-valuetext", text);
  }

  function place(name) {
    const slider = partOf(name, ".slider");
    const value = Number(String(written[name]).replace(window.epidashLanguage.decimal, "."));
    if (!slider || !Number.isFinite(value)) return;
    slider.value = epidash.nearest(stopsOf(slider), value);
    paint(slider, written[name]);
  }

  function write(name, text) {
    texts[name] = text;
    const box = partOf(name, ".box");
    if (box && box.value !== text) box.value = text;
  }

  function makeBox() {
    const box = Object.assign(element("input"), { type: "text", autocomplete: "off", spellcheck: false });
    box.inputMode = "decimal";
    box.oninput = () => {
      const name = fieldOf(box).dataset.field;
      texts[name] = box.value;
      listeners.onType(name, box.value);
    };
    return box;
  }

  function makeSlider() {
    const slider = Object.assign(element("input"), { type: "range", min: 0 });
    const textAt = (position) =>
      position in stopsOf(slider) ? epidash.numeral(String(stopsOf(slider)[position])) : undefined;
    const name = () => fieldOf(slider).dataset.field;
    slider.setAttribute("role", "slider");
    slider.oninput = () => {
      const position = Number(slider.value);
      const step = position - Number(slider.getAttribute("aria-valuenow"));
      write(name(), textAt(position));
      paint(slider, textAt(position));
      listeners.onSlide(name(), textAt(position), Math.abs(step) === 1 ? textAt(position + step) : undefined);
    };
    slider.onfocus = () => {
      const neighbours = [1, -1].map((step) => textAt(Number(slider.value) + step));
      if (!slider.matches(":active")) listeners.onReach(name(), neighbours.filter(Boolean));
    };
    slider.onpointerup = () => listeners.onRelease();
    return slider;
  }

  /** Fill the places that React has made, and bring the others up to date. */
  function mount() {
    for (const host of document.querySelectorAll("[data-field] > :is(.box, .slider)")) {
      const isBox = host.matches(".box");
      const input = host.firstChild ?? host.appendChild(isBox ? makeBox() : makeSlider());
      const name = fieldOf(host).dataset.field;
      input.ariaLabel = host.dataset.label;
      if (isBox) {
        input.placeholder = host.dataset.empty ?? "";
        input.setAttribute("aria-invalid", name in invalid);
        write(name, texts[name] ?? "");
      } else {
        input.max = stopsOf(input).length - 1;
        place(name);
      }
    }
  }

  /** Start afresh, for a form that is being drawn. Boxes that are `busy` keep their text. */
  function reset(values, busy) {
    const typed = Object.fromEntries(Object.keys(busy).map((name) => [name, texts[name] ?? values[name]]));
    texts = { ...values, ...typed };
    written = { ...values };
    mount();
  }

  /** Let boxes follow the server's values, but for those just `edited`, or `busy` with an edit. */
  function follow(values, edited, busy) {
    for (const [name, text] of Object.entries(values)) {
      if (name in busy || (text === written[name] && !(name in edited))) continue;
      written[name] = text;
      if (!(name in edited)) write(name, text);
      place(name);
    }
  }

  function showErrors(errors) {
    for (const name of Object.keys({ ...invalid, ...errors })) {
      partOf(name, ".box")?.setAttribute("aria-invalid", name in errors);
    }
    invalid = errors;
  }

  function start(given) {
    listeners = given;
    const isNews = ({ type, target }) =>
      type === "attributes" || !target.closest(".box, .slider, .field-error, .caption, .answers");
    const observer = new MutationObserver((changes) => changes.some(isNews) && mount());
    const watched = { childList: true, subtree: true, attributeFilter: ["data-field", "data-stops", "data-label"] };
    observer.observe(document.querySelector(".controls"), watched);
  }

  return { start, reset, follow, write, showErrors };
})();
