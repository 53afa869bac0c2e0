// The header's menu of languages. A cookie remembers the choice, and the address keeps the scenario.
epidash.startLanguageSwitch = () => {
  const YEAR_SECONDS = 365 * 86400;
  const menu = document.querySelector("#language select");
  menu.value = epidash.language;
  menu.onchange = () => {
    const folder = new URL(".", location.href).pathname;
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS.
    document.cookie = `${window.epidashLanguage.cookie}=${menu.value}; path=${folder}; max-age=${YEAR_SECONDS}; SameSite=Lax`;
    epidash.address.flush();
    const address = new URL(location.href);
    address.searchParams.delete("language");
    history.replaceState(history.state, "", address);
    location.reload();
  };
};
