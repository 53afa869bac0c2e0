"""The diseases' names, and where their numbers come from."""

from typing import NamedTuple

from epidash.i18n import tr


class About(NamedTuple):
    name: str
    sources: tuple[str, ...]


_SPLIT = tr("How that splits into days latent and days infectious is our own choice.")
ABOUT = {
    "influenza": About(
        tr("Influenza"),
        (
            tr(
                "R₀ 1.28, the median for seasonal epidemics among people who are partly immune. "
                "Half of the estimates lie between 1.19 and 1.37 (Biggerstaff et al. 2014)."
            ),
            tr("Latent for 1.4 days (1.3–1.5), its incubation period (Lessler et al. 2009)."),
            tr(
                "Infectious for 2.2 days, which makes 3.6 days (2.9–4.3) from one case to the next "
                "(Cowling et al. 2009)."
            ),
        ),
    ),
    "covid": About(
        tr("COVID-19 of 2020"),
        (
            tr(
                "R₀ 2.79, the median of early estimates, which range from 1.4 to 6.49 (Liu et al. "
                "2020, Journal of Travel Medicine)."
            ),
            tr(
                "4.6 days (4.2–5.1) from one case to the next (Lu et al. 2020). {split}",
                split=_SPLIT,
            ),
        ),
    ),
    "measles": About(
        tr("Measles"),
        (
            tr(
                "R₀ 15, the middle of the often cited 12–18 (Guerra et al. 2017). Nobody is "
                "vaccinated here."
            ),
            tr("11.7 days from one case to the next (Vink et al. 2014). {split}", split=_SPLIT),
        ),
    ),
    "ebola": About(
        tr("Ebola"),
        (
            tr("R₀ 1.83 in Liberia, between 1.71 in Guinea and 2.02 in Sierra Leone."),
            tr(
                "Latent for 11.4 days, its incubation period. Infectious for 3.9 days, which makes "
                "15.3 days from one case to the next."
            ),
            tr("All are the WHO Ebola Response Team's (2014), for West Africa."),
        ),
    ),
    "dengue": About(
        tr("Dengue"),
        (
            tr(
                "One case of dengue, Zika or chikungunya leads to 3.44 more in the tropics on "
                "average. Estimates from all climates range from 0.16 to 65 (Liu et al. 2020, "
                "Environmental Research)."
            ),
            tr(
                "R₀ here counts half of that cycle, so it is the square root, 1.85. The bite rate "
                "is set to give it, in the model of Esteva and Vargas (1998). The 7 days "
                "infectious are our own choice."
            ),
        ),
    ),
}
