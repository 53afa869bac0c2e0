// Lets a card fill the screen. Where the browser has no full screen for an element, as on an
// iPhone, the card fills the window.
epidash.fullScreen = (() => {
  const button = Object.assign(document.createElement("button"), { className: "tool" });
  button.append(Object.assign(document.createElement("span"), { className: "glyph glyph-expand" }));
  let card = null;

  function mark(filling) {
    card?.classList.remove("filling");
    card = filling;
    card?.classList.add("filling");
    button.ariaLabel = button.title = card ? tr("Leave the full screen") : tr("Fill the screen");
  }

  function leave() {
    mark(null);
    if (document.fullscreenElement) document.exitFullscreen();
  }

  button.onclick = () => {
    if (card) return leave();
    mark(button.closest(".card"));
    card.requestFullscreen?.().catch(() => {});
  };
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || mark(null));
  document.addEventListener("keydown", (event) => card && event.key === "Escape" && leave());
  mark(null);

  return { button, leave };
})();
