// What a reader can see or hear on the page, and which of it is cut off.
window.pageText = (() => {
  const NOT_PROSE = "script, style, noscript, mjx-container, math, code, .diagram, #language option, #js-plotly-tester";
  const SCROLLS = ".sheet, nav, .options, .as-read";
  const every = (selector) => [...document.querySelectorAll(selector)];

  const painted = new Set();
  const { fillText } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
    painted.add(String(text));
    return fillText.call(this, text, ...rest);
  };

  function all() {
    const walk = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const texts = [document.title, ...painted];
    while (walk.nextNode()) {
      if (!walk.currentNode.parentElement.closest(NOT_PROSE)) texts.push(walk.currentNode.data);
    }
    for (const name of ["aria-label", "title", "placeholder"]) {
      texts.push(...every(`[${name}]`).map((each) => each.getAttribute(name)));
    }
    const traces = every(".js-plotly-plot").flatMap((plot) => plot.data ?? []);
    const hovers = traces.map((trace) => trace.hovertemplate?.replace(/%\{.*?\}|<.*?>/g, " "));
    return [...texts, ...hovers].filter(Boolean);
  }

  function isCut(element) {
    const hasText = [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
    if (!hasText || element.clientWidth < 2 || !element.checkVisibility({ opacityProperty: true })) return false;
    const edge = element.closest(".card, #headlines > div, header.site")?.getBoundingClientRect().right;
    const spills = !element.closest(SCROLLS) && element.getBoundingClientRect().right > edge + 1;
    const scrolls = /auto|scroll/.test(getComputedStyle(element).overflowX);
    const isTooTall = element.matches("button") && element.scrollHeight > element.clientHeight + 2;
    return spills || isTooTall || (element.scrollWidth > element.clientWidth + 1 && !scrolls);
  }

  function leavesItsChart(label) {
    const [own, chart] = [label, label.closest("svg")].map((each) => each.getBoundingClientRect());
    return own.width && (own.left < chart.left - 1 || own.right > chart.right + 1 || own.top < chart.top - 1);
  }

  function clipped() {
    const cut = every("body *:not(svg *, option, mjx-container *)").filter(isCut);
    const outside = every(".main-svg :is(.xtitle, .ytitle, .legendtext)").filter(leavesItsChart);
    return [...cut, ...outside].map((each) => each.textContent);
  }

  return { all, clipped };
})();
