// Modal dialogs, on the browser's own element, which keeps the keyboard inside and closes on Escape.
epidash.dialogs = (() => {
  const { element } = epidash;

  /** With no `verb`, there is nothing to confirm, only to close. */
  function show(title, parts, verb, confirm) {
    const cancel = Object.assign(element("button", verb ? tr("Cancel") : tr("Close")), { type: "button", className: "tool" });
    const buttons = element("div", cancel, ...(verb ? [Object.assign(element("button", verb), { className: "primary" })] : []));
    const form = Object.assign(element("form", ...parts, buttons), { method: "dialog", onsubmit: () => void confirm() });
    const dialog = Object.assign(element("dialog", form), { className: "card", ariaLabel: title });
    cancel.onclick = () => dialog.close();
    dialog.onclose = () => dialog.remove();
    document.body.append(dialog);
    dialog.showModal();
  }

  /** Pasted text takes the way of an uploaded file. */
  function paste(name) {
    const box = Object.assign(element("textarea"), { required: true, rows: 12, wrap: "off", spellcheck: false });
    show(tr("Paste a table"), [element("label", tr("Paste cells from a spreadsheet, with their headings"), box)], tr("Use it"), () => {
      const reader = new FileReader();
      reader.onload = () => epidash.set({ role: "upload", name }, { filename: "pasted.txt", contents: reader.result });
      reader.readAsDataURL(new Blob([box.value]));
    });
  }

  return { show, paste };
})();
