"""The Data tab's fit."""

from epidash.core.fields import Draft
from epidash.core.result import Summary
from epidash.formatting import figures, percent, written
from epidash.i18n import join, tr, trc
from epidash.studies.fit.schema import Fit
from epidash.views.fit.charts import CHARTS
from epidash.views.shared.credits import basis_of, credit_of
from epidash.views.shared.equations import RECURSION, equations
from epidash.views.shared.tab import Headline, Tab, headline, interval_headline

METHOD = tr(r"""
The fit looks for the parameters under which the counts $n$ are likeliest, given the model's means
$\mu$ and the noise that the **loss** assumes: one variance for all (least squares), a variance of
$n$ ($\chi^2$), of $\mu$ (Poisson), or of $\mu + \alpha\mu^2$ (negative binomial). Cumulative counts
are fitted by their rises, since running totals share their errors.

It starts from several points found from the data, and ends when Gauss–Newton steps and Minuit's
MIGRAD agree. An **interval** holds the values at which the rest can be refitted about as well,
which is the profile likelihood, and the **band** comes from the curvature at the best point. Both
allow for noise that grows with the count, even under least squares. They hold if the model is
right, and say nothing of whether it is: look at the residuals, which should scatter about 0 with no
pattern.

$$
\mathrm{AIC} = -2 \ln L + 2k, \qquad \chi^2 = \sum \frac{(n - \mu)^2}{\mathrm{variance}}
$$

With $k$ unknowns, the model of lowest **AIC** is the best trade between fit and simplicity, and one
within 2 of it is about as good. A group can be put wherever chance left a bump, so the number of
groups is the smallest within 6 of the lowest AIC. $\chi^2$ per degree of freedom is near 1 for a
good fit. For least squares it takes a variance of $n$.
""")


def how_it_works(draft: Draft) -> str:
    model = Fit.model_in(draft)
    return join("\n\n", [RECURSION if model.is_recursion else equations(model), METHOD])


def headlines(summary: Summary) -> list[Headline]:
    first = interval_headline(summary, "r0", "R₀")
    if "groups" in summary:
        first = headline(summary, "groups", tr("Groups"), tr("outbreaks that add up to the series"))
    starts = tr(
        "{starts_agreeing} of {starts} starts ended here",
        starts_agreeing=summary["starts_agreeing"],
        starts=summary["starts"],
    )
    counts = tr(
        "{unknowns} unknowns, {points} points",
        unknowns=summary["unknowns"],
        points=figures(summary["points"], 6),
    )
    checked = []
    if "held_back_inside" in summary:
        where = tr("of those counts fall where 95% should")
        checked.append(
            headline(summary, "held_back_inside", tr("Held back, in range"), where, percent)
        )
    if "reported_share" in summary:
        checked.append(interval_headline(summary, "reported_share", tr("Share reported")))
    return [
        first,
        *checked,
        headline(summary, "chi_square_per_dof", tr("χ² per degree of freedom"), counts),
        headline(summary, "aic", "AIC", tr("lower is better, on the same data"), written(",.1f")),
        Headline(tr("Converged"), tr("Yes") if summary["converged"] else tr("No"), starts),
    ]


TAB = Tab(
    study="fit",
    label=tr("Data"),
    variant=trc("fitting a model to data", "Fit"),
    question=tr("Which model explains these cases?"),
    introduction=tr("Fit a model to counts of cases: a real outbreak's, or your own table's."),
    basis=lambda draft: tr("{basis} The curve is modelled.", basis=basis_of(draft)),
    how_it_works=how_it_works,
    headlines=headlines,
    charts=CHARTS,
    credits=credit_of,
    opening={"compare_models": True},
)
