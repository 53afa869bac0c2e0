// Tables on the page, from `epidash/views/shared/sheets.py`. A sortable one keeps its order on a rerun.
epidash.sheets = (() => {
  const MOST_ROWS = 400;
  const { element } = epidash;
  const orders = new WeakMap();

  /** Row numbers in the chosen order. Rows with no value go last either way. */
  function sorted(columns, { label, sign }) {
    const rows = [...columns[0].texts.keys()];
    const { values, texts } = columns.find((column) => column.label === label) ?? {};
    if (!texts) return rows;
    if (!values) return rows.sort((a, b) => sign * texts[a].localeCompare(texts[b]));
    return rows.sort((a, b) => (values[a] === null) - (values[b] === null) || sign * (values[a] - values[b]));
  }

  function draw(host, sheet) {
    const { columns, sortable, empty } = sheet;
    const order = orders.get(host) ?? {};
    const rows = sorted(columns, order);
    if (!rows.length) return host.replaceChildren(element("p", empty));

    const heading = ({ label }, index) => {
      const cell = Object.assign(element(label ? "th" : "td", sortable ? element("button", label) : label), { scope: "col" });
      if (label === order.label) cell.ariaSort = order.sign > 0 ? "ascending" : "descending";
      if (!sortable) return cell;
      cell.onclick = () => {
        orders.set(host, { label, sign: label === order.label ? -order.sign : 1 });
        draw(host, sheet);
        host.querySelectorAll("thead button")[index].focus();
      };
      return cell;
    };
    const cell = (row) => ({ texts, details }, index) => {
      const made = element(index ? "td" : "th", texts[row], ...(details[row] ? [element("small", details[row])] : []));
      return Object.assign(made, index ? {} : { scope: "row" });
    };
    const body = rows.slice(0, MOST_ROWS).map((row) => element("tr", ...columns.map(cell(row))));
    const table = element("table", element("thead", element("tr", ...columns.map(heading))), element("tbody", ...body));
    const more = tr("The first {shown} of {total} rows. The CSV has them all.", { shown: MOST_ROWS, total: epidash.number(rows.length) });
    host.replaceChildren(table, ...(rows.length > MOST_ROWS ? [element("p", more)] : []));
  }

  return { draw };
})();
