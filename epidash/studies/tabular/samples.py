"""The bundled tables, with their credits."""

from typing import NamedTuple

from epidash.core.fields import Draft
from epidash.i18n import tr


class Sample(NamedTuple):
    """A bundled table. `fields` are those of its data that are not left to guessing."""

    label: str
    basis: str
    credit: str
    fields: Draft


_HISTDATA = tr("From the R package HistData, by Michael Friendly and others.")
SAMPLES = {
    "boarding-school": Sample(
        tr("Influenza in a school, 1978"),
        tr("The pupils in bed are measured."),
        tr("763 pupils of an English boarding school. British Medical Journal, 4 March 1978."),
        {"kind": "prevalence"},
    ),
    "cholera-england": Sample(
        tr("Cholera in England, 1849"),
        tr("The daily deaths are measured."),
        tr("Deaths from cholera, as reported by William Farr. {histdata}", histdata=_HISTDATA),
        {"kind": "incidence"},
    ),
    "cholera-soho": Sample(
        tr("Cholera in Soho, 1854"),
        tr("The fatal attacks are measured."),
        tr(
            "Fatal attacks near Broad Street, as counted by John Snow. {histdata}",
            histdata=_HISTDATA,
        ),
        {"kind": "incidence"},
    ),
    "covid-brazil": Sample(
        tr("COVID-19 in Brazil, 2020"),
        tr("The cases are measured, by date of report."),
        tr(
            "Cases by state, from Brazil's Ministry of Health, through the R package "
            "covid19brazil by Alexandre Loures (MIT licence)."
        ),
        {"kind": "incidence", "totals": "add"},
    ),
    "dengue-brazil": Sample(
        tr("Dengue in Brazil, 2010–2024"),
        tr("The weekly cases are measured, but their years are not strictly comparable."),
        tr(
            "Cases by state, from SINAN, through InfoDengue and the Mosqlimate project (MIT "
            "licence)."
        ),
        {"kind": "incidence", "totals": "add"},
    ),
    "cholera-london": Sample(
        tr("Cholera by London district, 1849"),
        tr("Deaths and populations are measured."),
        tr(
            "Deaths from cholera by district, as reported by William Farr. {histdata}",
            histdata=_HISTDATA,
        ),
        {},
    ),
    "simulated-outbreak": Sample(
        tr("A simulated outbreak"),
        tr("These cases are simulated, not measured."),
        tr("The cases are simulated: four branching outbreaks on a plane."),
        {},
    ),
}
