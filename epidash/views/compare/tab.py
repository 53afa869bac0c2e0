"""The Compare tab. The pins themselves are kept in the browser, by `assets/pins.js`."""

from epidash.i18n import tr
from epidash.views.compare.charts import CHARTS
from epidash.views.shared.tab import Tab

HOW_IT_WORKS = tr(r"""
**Pin**, in any tab, keeps the scenario in this browser under a name. Here each pin is run again, or
taken from the cache. Curves share an axis of days from each scenario's own day 0, and a
scenario's dated interventions are shaded in its colour.

Differences are from the first pin on show. A value after ± is a standard error, so a difference of
less than about twice that may be luck.

This page's link holds every pin in the list, so it shows the same comparison to anyone. Opening
someone else's leaves your own pins alone.
""")

TAB = Tab(
    study="compare",
    label=tr("Compare"),
    question=tr("What difference does it make?"),
    introduction=tr("Pin results in any tab, and set them side by side here."),
    basis=tr("Each scenario's own tab says what in it is measured and what is modelled."),
    how_it_works=HOW_IT_WORKS,
    headlines=lambda summary: [],
    charts=CHARTS,
)
