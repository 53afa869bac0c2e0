"""What a tab says about each planning ability that a scenario uses."""

from epidash.core.drafts import as_mapping, as_rows
from epidash.core.fields import Draft
from epidash.i18n import join, tr
from epidash.studies.compartmental.planning.brazil import is_brazilian

AGES = tr(r"""
**Age groups** split every compartment into bands. One person of band $i$ meets $C_{ij}$ people of
band $j$ a day, and is infected in proportion to $\sum_j \sigma_i C_{ij} I_j / N_j$, where
$\sigma_i$ is the band's susceptibility. The matrix is scaled so that ages change who is infected,
and not $R_0$. Nobody grows older. An intervention can cut the contacts at school or at work alone.
""")
HOSPITAL = tr(r"""
In the **hospital** model, the share $h$ of the infected go to a ward ($H$) for $\tau_H$ days on
average. The share $c$ of those go on to intensive care ($C$) for $\tau_C$ days, and the share $f$
of those die ($D$). Nobody in hospital infects others.
""")
CAPACITY = tr("""
A **capacity** is a line to compare a compartment with. The days over it are the time between the
crossings. Passing it changes nobody's outcome.
""")
VACCINATION = tr(r"""
**Vaccination** gives one dose a person, whatever their state, until the coverage is reached. A dose
fully protects a susceptible person with chance $e$, the efficacy, who then moves to $V$. If $v(t)$
is the share of a band that has had a dose, its susceptible move to $V$ at the rate
$e\,v' / (1 - e\,v)$. What it averts is counted against the same scenario with no doses.
""")
SEASONS = tr(r"""
**Seasons** multiply a parameter by $1 + a \cos(2\pi (t - t_0) / T)$, with the amplitude $a$, the
day $t_0$ of its peak and the period $T$. $R_0$ is that of the parameter's own value.
""")
RAMP = tr("An intervention that is **phased in** reaches its factor in a straight line.")
TRIGGER = tr("""
An intervention with a **trigger** switches on when the count reaches its upper level, and off when
it falls to the lower one, again and again between its days. The charts shade the spells when it
is on.
""")
COUNTRY_CREDIT = tr("People by age are from the UN's World Population Prospects 2024.")
BRAZIL_CREDIT = tr(
    "Brazil's populations are from IBGE's 2022 census, and its outlines IBGE's. Ages are the "
    "Ministry of Health's estimates for 2022. Health regions and beds (CNES) are the Ministry's, "
    "of early 2020."
)
CONTACTS_CREDIT = tr("Contacts are not surveyed but modelled, by Prem, Cook and Jit (2017).")
SEVERITY_CREDITS = {
    "covid": tr(
        "Severity by age is that of COVID-19 in 2020, before vaccines, from Ferguson et al. "
        "(2020), Report 9. Two thirds of infections are taken to have symptoms."
    ),
    "influenza": tr(
        "Severity by age is the US CDC's for the influenza of 2018–19, for each illness with "
        "symptoms, which 66.9% of infections are taken to be (Carrat et al. 2008). That 17% of "
        "admissions need intensive care is our own assumption."
    ),
}
_SEVERITY_BASIS = {
    "covid": tr("Severity is estimated for COVID-19 in 2020, before vaccines."),
    "influenza": tr(
        "Severity is estimated for influenza in the US, and intensive care is assumed."
    ),
}


def method(draft: Draft) -> str:
    measures = as_rows(draft.get("interventions"))
    uses = {
        HOSPITAL: draft.get("model") == "hospital",
        AGES: draft.get("ages"),
        CAPACITY: draft.get("capacity"),
        VACCINATION: draft.get("vaccination"),
        SEASONS: draft.get("seasonality"),
        RAMP: any(row.get("ramp") for row in measures),
        TRIGGER: any(row.get("when") for row in measures),
    }
    return join("\n\n", (text for text, is_used in uses.items() if is_used))


def credits(draft: Draft) -> list[str]:
    ages = as_mapping(draft.get("ages"))
    people = COUNTRY_CREDIT if ages.get("country") else ""
    people = BRAZIL_CREDIT if is_brazilian(draft.get("region")) else people
    contacts = CONTACTS_CREDIT if ages.get("country") else ""
    return [people, contacts, SEVERITY_CREDITS.get(str(ages.get("severity")), "")]


def basis(draft: Draft) -> list[str]:
    ages = as_mapping(draft.get("ages"))
    whose = tr("The ages and contacts are yours.") if ages else ""
    if ages.get("country"):
        whose = tr("The country's ages are measured, and its contacts modelled.")
        if is_brazilian(draft.get("region")):
            whose = tr("Local ages are official estimates, and contacts are modelled.")
    return [whose, _SEVERITY_BASIS.get(str(ages.get("severity")), "")]
