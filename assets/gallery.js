// The start page, and the word from it that stays above an opened example.
epidash.gallery = (() => {
  const { element } = epidash;
  let watching = false;

  const isHere = ({ hash, pathname } = new URL(epidash.address.current())) => !hash && pathname.endsWith("/");

  async function watchPreparation() {
    if (watching) return;
    watching = true;
    try {
      for (let doing = true; doing && isHere(); await new Promise((resolve) => setTimeout(resolve, 1000))) {
        ({ doing } = await (await fetch("_preparing")).json());
        const words = doing && tr("{doing} After a new install this takes about a minute, and you need not wait.", { doing });
        const line = document.getElementById("preparing");
        if (line.textContent !== words) line.textContent = words;
      }
    } catch {
      // An example that is opened will say what is wrong with the server.
    } finally {
      watching = false;
    }
  }

  async function loadExamples() {
    if (epidash.propsOf("examples").children) return;
    try {
      epidash.set("examples", await (await fetch("_examples")).json());
    } catch {
      epidash.set("examples", { children: tr("The examples could not be loaded. Reload the page to try again.") });
    }
  }

  /** Show the start page or a scenario, as the address says. Gives the address of a page of links. */
  function follow() {
    const { hash, pathname } = new URL(epidash.address.current());
    const isTheses = !hash && pathname.endsWith("/theses");
    document.body.dataset.page = isHere() ? "gallery" : isTheses ? "theses" : "scenario";
    document.getElementById("hint").replaceChildren();
    if (isHere()) loadExamples().then(watchPreparation);
    if (isTheses) epidash.theses.load();
    return isHere() ? "./" : isTheses ? "theses" : null;
  }

  function remind(card) {
    const { question = card.querySelector("h3").textContent, words = card.querySelector("p").textContent } = card.dataset;
    document.getElementById("hint").replaceChildren(element("b", question), " ", words);
    scrollTo(0, 0);
    document.querySelector("main").focus({ preventScroll: true });
  }

  return { follow, remind };
})();
