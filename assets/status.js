// The words above the charts: how the result stands, the button that makes sense, and the numbers.
epidash.status = (() => {
  const STATES = {
    opening: [tr("Opening…")],
    updating: [tr("Updating…"), tr("Run")],
    done: [tr("Up to date"), tr("Run")],
    cached: [tr("Up to date, from the cache"), tr("Run")],
    changed: ["", tr("Run")],
    partial: ["", tr("Resume")],
    invalid: [tr("An input needs fixing. The result shown is the last good one."), tr("Run")],
    starting: ["", tr("Cancel")],
    preparing: ["", tr("Cancel")],
    queued: ["", tr("Cancel")],
    running: ["", tr("Cancel")],
    cancelled: [tr("Cancelled. Finished tasks are kept."), tr("Resume")],
    failed: ["", tr("Retry")],
    refused: [tr("This scenario could not be opened."), tr("Start afresh")],
  };
  const { element } = epidash;
  let current = "opening";
  const { style } = document.documentElement;
  style.setProperty("--partial-words", JSON.stringify(tr("Partial result: these numbers will change as more tasks finish.")));
  style.setProperty("--waiting-words", JSON.stringify(tr("The result will appear here")));

  function show(state, text, share) {
    const [usual, action = tr("Run")] = STATES[state];
    const button = document.getElementById("run");
    const bar = document.getElementById("status-progress");
    current = document.body.dataset.state = state;
    // A screen reader announces every write, even of the same words.
    const words = document.getElementById("status-text");
    if (words.textContent !== (text ?? usual)) words.textContent = text ?? usual;
    if (button.textContent !== action) button.textContent = action;
    // Not `disabled`, which would throw away the keyboard's place on the page.
    button.setAttribute("aria-disabled", ["opening", "updating", "done", "cached", "invalid"].includes(state));
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  }

  function alert(message) {
    document.getElementById("alert").textContent = message;
  }

  function showNumbers({ headlines, notes, onward, onwardButton, seeded }) {
    Object.assign(document.getElementById("seeded"), { href: seeded ?? "", hidden: !seeded });
    Object.assign(document.getElementById("onward"), { href: onward ?? "", hidden: !onward });
    if (onward) Object.assign(document.getElementById("onward"), { textContent: onwardButton.label, title: onwardButton.hint });
    const card = ({ label, value, detail }) =>
      element("div", element("dt", label), element("dd", element("b", value), element("span", detail)));
    document.getElementById("headlines").replaceChildren(...headlines.map(card));
    document.getElementById("notes").replaceChildren(...notes.map((note) => element("li", note)));
  }

  return { show, showNumbers, alert, state: () => current };
})();
