"""The sentences about Rₜ, and the sources of the serial intervals."""

from epidash.i18n import tr
from epidash.views.phrasing import Phrases, Plural

_AS_IN_CORI = tr("as used by Cori et al. (2013)")
SOURCES = {
    "covid": tr("Nishiura, Linton and Akhmetzhanov (2020). Later variants have shorter ones"),
    "dengue": (
        tr(
            "Aldstadt et al. (2012), who find 15 to 17 days likeliest. The deviation is our own "
            "choice, in proportion to Zika's. Heat shortens the interval"
        )
    ),
    "ebola": tr("WHO Ebola Response Team (2014)"),
    "influenza": tr("Ferguson et al. (2005), {as_in_cori}", as_in_cori=_AS_IN_CORI),
    "measles": tr("Groendyke et al. (2011), {as_in_cori}", as_in_cori=_AS_IN_CORI),
    "sars": tr("Lipsitch et al. (2003), {as_in_cori}", as_in_cori=_AS_IN_CORI),
    "smallpox": tr("Riley and Ferguson (2006), {as_in_cori}", as_in_cori=_AS_IN_CORI),
    "zika": tr("Ferguson et al. (2016)"),
}

PHRASES: Phrases = {
    "rt_map_window": "Reported cases, over the last {days} days",
    "rt_not_on_the_map": Plural(
        "{names:list} is not on the map, since it names no one municipality of the area.",
        "{count:,} places are not on the map, since each names no one municipality of the area: "
        "{names:list/4}.",
    ),
    **{
        f"rt_source_{name}": tr("From {source}.", source=source) for name, source in SOURCES.items()
    },
    "rt_check_the_disease": (
        "This uses the serial interval for “{disease}”. Rₜ depends on it, so check that it suits "
        "your cases."
    ),
    "rt_caveat_covid-brazil": (
        "These cases are by date of report, so Rₜ lags infections. Holidays, backlogs and changes "
        "in testing move it too, and some states' corrections made a day negative."
    ),
    "rt_caveat_dengue-brazil": (
        "The source does not say how it defines a case, and its last weeks are incomplete. "
        "Its counts leap at some New Years, and Rₜ with them. "
        "Espírito Santo's reports of 2021 and 2022 are missing, so any sum of states lacks them."
    ),
    "rt_years_differ": (
        "These years are not strictly comparable: earlier ones have more cases than the official "
        "counts. Take the endemic channel as an illustration."
    ),
    "rt_missing_days": Plural(
        "The count of {days:days} is missing or negative. Windows that hold it have no estimate, "
        "and later ones take it from a straight line between its neighbours.",
        "{count:,} days are missing or negative: {days:days}. Windows that hold them have no "
        "estimate, and later ones take them from a straight line between their neighbours.",
    ),
    "rt_places_with_gaps": Plural(
        "One place has a missing or negative day in the last window, and so no estimate. If a day "
        "with no row had no cases, say so under Advanced.",
        "{count:,} places have a missing or negative day in the last window, and so no estimate. "
        "If a day with no row had no cases, say so under Advanced.",
    ),
    "rt_reconstructed": (
        "Each count covers {days} days, so the daily cases are reconstructed. The interval allows "
        "for chance alone, and not for uneven reporting."
    ),
    "rt_partly_reconstructed": "Some counts cover several days, whose cases are reconstructed.",
    "rt_dated_by_first_day": "Each date is taken as the first day that its count covers.",
    "rt_dated_by_last_day": "Each date is taken as the last day that its count covers.",
    "rt_few_cases": Plural(
        "The window that ends on {end:day} has too few cases for an estimate: under {fewest}.",
        "{count:,} windows between {start:day} and {end:day} have too few cases for an estimate: "
        "under {fewest}.",
    ),
    "rt_starts_under_way": (
        "If there were cases before the series begins, Rₜ is too high until {until:day}."
    ),
    "rt_overdispersed": (
        "The latest counts scatter {times:,.0f} times as widely as chance would make them, so Rₜ "
        "is less certain than its interval says."
    ),
    "rt_last_days_incomplete": (
        "The last days of a series are often incomplete, which makes the latest Rₜ too low."
    ),
    "rt_not_growing": "Cases are not growing.",
    "rt_not_falling": "Cases are not falling.",
    "rt_window_has_a_gap": "The last window has a missing or negative day.",
    "rt_window_has_few_cases": "The last window has too few cases.",
    "rt_no_earlier_cases": "The series has too little before the last window to compare it with.",
    "rt_latest_known": "{why} It was {rt:.2f} on {day:day}.",
}
