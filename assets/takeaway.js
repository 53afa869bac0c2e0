// The dialog with the code that reproduces a result.
epidash.takeaway = (() => {
  const { element } = epidash;

  function snippet(title, text) {
    const copy = Object.assign(element("button", "Copy"), { type: "button", className: "tool", ariaLabel: `Copy: ${title}` });
    const block = Object.assign(element("pre", text), { tabIndex: 0, role: "group", ariaLabel: title });
    copy.onclick = async () => (copy.textContent = (await epidash.copyText(text)) ? "Copied" : "Select it to copy");
    return element("section", element("h2", title), copy, block);
  }

  function showCode({ python, shell }) {
    epidash.dialogs.show("Reproduce this result", [snippet("In Python", python), snippet("In a shell", shell)]);
  }

  return { showCode };
})();
