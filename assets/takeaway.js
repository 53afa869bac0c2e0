// The dialog with the code that reproduces a result.
epidash.takeaway = (() => {
  const { element } = epidash;

  function snippet(title, text) {
    const copy = Object.assign(element("button", tr("Copy")), { type: "button", className: "tool", ariaLabel: tr("Copy: {title}", { title }) });
    const block = Object.assign(element("pre", text), { tabIndex: 0, role: "group", ariaLabel: title });
    copy.onclick = async () => (copy.textContent = (await epidash.copyText(text)) ? tr("Copied") : tr("Select it to copy"));
    return element("section", element("h2", title), copy, block);
  }

  function showCode({ python, shell }) {
    epidash.dialogs.show(tr("Reproduce this result"), [snippet(tr("In Python"), python), snippet(tr("In a shell"), shell)]);
  }

  return { showCode };
})();
