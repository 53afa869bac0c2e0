// Text, numbers and dates in the page's language. The server writes `epidashLanguage` into the page.

(() => {
  const { tag, messages, decimal, group, pluralForm } = window.epidashLanguage;
  // Every English page writes 1,250.5 and 1 Mar 2020, as the server does.
  const locale = tag === "en" ? "en-GB" : tag;
  const marks = { ".": decimal, ",": group };
  const dates = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeZone: "UTC" });
  const numberFormats = new Map();

  const filled = (template, values) => template.replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

  window.tr = (english, values = {}) => filled(messages[english]?.[0] ?? english, values);

  window.trn = (one, many, count, values = {}) => {
    const template = messages[one]?.[pluralForm(count)] ?? (count === 1 ? one : many);
    return filled(template, { count: number(count), ...values });
  };

  /** A number that is written out in English, with this language's marks. */
  const numeral = (english) => (decimal === "." ? english : english.replace(/[.,]/g, (mark) => marks[mark]));

  /** `options` are those of Intl.NumberFormat, which is slow to make. */
  function number(value, options = {}) {
    const key = JSON.stringify(options);
    if (!numberFormats.has(key)) numberFormats.set(key, new Intl.NumberFormat("en-US", options));
    return numeral(numberFormats.get(key).format(value));
  }

  /** A Date, milliseconds or ISO text, as a day in UTC. */
  function date(day) {
    return dates.format(new Date(day));
  }

  window.epidash = Object.assign(window.epidash ?? {}, { language: tag, numeral, number, date });
})();
