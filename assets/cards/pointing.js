// An address can point at one card, as in `?show=player&time=30&layer=density`.
epidash.pointing = (() => {
  let wish = new URLSearchParams();

  function follow(address) {
    wish = new URL(address).searchParams;
    for (const card of document.querySelectorAll(".pointed")) card.classList.remove("pointed");
  }

  /** Call once a whole result is drawn. */
  function arrive() {
    const name = wish.get("show");
    const card =
      name && document.querySelector(name === "player" ? "#player-card" : `[data-chart="${CSS.escape(name)}"]`);
    const [layer, time] = [wish.get("layer"), wish.get("time")];
    wish = new URLSearchParams();
    if (!card || card.hidden) return;
    if (time !== null || layer) epidash.player.showAt(time === null ? Number.NaN : Number(time), layer);
    card.classList.add("pointed");
    card.scrollIntoView({ block: card.offsetHeight > innerHeight - 80 ? "start" : "center" });
  }

  return { follow, arrive };
})();
