// The page “From the theses”: every figure of each, with its links.
epidash.theses = (() => {
  const { element } = epidash;
  const tagged = (tag, properties, ...children) => Object.assign(element(tag, ...children), properties);

  function linkTo(href, label, figure, thesis) {
    const link = tagged("a", { href }, label);
    const question = `${thesis.author} (${thesis.year}), ${figure.name}: ${figure.title}.`;
    Object.assign(link.dataset, { action: "example", question, words: `${figure.look_for} ${figure.differs}` });
    return link;
  }

  function rowOf(figure, thesis) {
    const { panels } = figure;
    const links = panels.map(({ label, link }) => linkTo(link, label, figure, thesis));
    const large = panels.filter(({ full }) => full);
    const whole = large.map(({ label, full }) =>
      linkTo(full, large.length > 1 ? label : tr("Full size"), figure, thesis),
    );
    const heading = large.length > 1 ? [tr("Full size:")] : [];
    const words = [element("h3", element("span", figure.name), " ", figure.title), element("p", figure.look_for)];
    if (figure.differs) words.push(tagged("p", { className: "differs" }, figure.differs));
    const ways = [
      tagged("div", { className: "panels" }, ...links),
      tagged("div", { className: "full" }, ...heading, ...whole),
    ];
    return element("li", element("div", ...words), element("div", ...ways));
  }

  function sectionOf(thesis) {
    const top = [
      element("h2", `${thesis.author} (${thesis.year})`),
      tagged("cite", { lang: "pt-BR" }, thesis.title),
      tagged("p", { className: "differs" }, thesis.differs),
    ];
    const rows = thesis.figures.map((figure) => rowOf(figure, thesis));
    return tagged("section", { className: "card" }, ...top, element("ol", ...rows));
  }

  function contentsOf(theses, sections) {
    const buttons = theses.map(({ author, year }, at) =>
      tagged("button", { className: "outlined", onclick: () => sections[at].scrollIntoView() }, `${author} (${year})`),
    );
    return tagged("div", { className: "contents" }, ...buttons);
  }

  async function load() {
    const list = document.getElementById("thesis-list");
    document.title = `${document.querySelector("#theses h1").textContent} · epidash`;
    if (list.querySelector("section")) return;
    try {
      const { theses } = await (await fetch("_theses")).json();
      const sections = theses.map(sectionOf);
      list.replaceChildren(contentsOf(theses, sections), ...sections);
    } catch {
      list.replaceChildren(tr("The figures could not be loaded. Reload the page to try again."));
    }
  }

  return { load };
})();
