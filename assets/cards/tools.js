// The buttons in a chart's heading. They are made when its card is first shown.
epidash.cardTools = (() => {
  const { element } = epidash;

  function button(text, label, more) {
    return Object.assign(element("button", text), { className: "tool", ariaLabel: label, ...more });
  }

  function downloadButton(format, title) {
    const made = button(format, tr("Download {format}: {title}", { format, title }), {
      title: tr("Download as {format}", { format }),
    });
    Object.assign(made.dataset, { action: "download", format: format.toLowerCase() });
    return made;
  }

  function logSwitch(title, onLog) {
    const input = Object.assign(element("input"), { type: "checkbox", ariaLabel: tr("Log scale: {title}", { title }) });
    input.setAttribute("role", "switch");
    input.onchange = () => onLog(input.checked);
    return Object.assign(element("label", input, tr("Log")), { className: "switch" });
  }

  function fill(card, { onLog, onRelease }) {
    const tools = card.querySelector(".tools");
    if (tools.firstChild) return;
    const { title, log } = card.dataset;
    if (card.querySelector(".sheet")) {
      tools.append(downloadButton("CSV", title));
      return;
    }
    tools.append(
      button(tr("Zoomed in · Show all"), tr("Zoomed in · Show all: {title}", { title }), {
        className: "tool zoomed",
        hidden: true,
        onclick: onRelease,
      }),
      ...(log ? [logSwitch(title, onLog)] : []),
      ...["PNG", "SVG", "CSV"].map((format) => downloadButton(format, title)),
    );
  }

  function mark(card, { log, x, y }) {
    card.querySelector(".zoomed").hidden = !(x || y);
    const input = card.querySelector(".switch input");
    if (input) input.checked = log;
  }

  return { fill, mark };
})();
