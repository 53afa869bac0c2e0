"""A model's flows and equations in TeX, drawn from its own definition."""

from epidash.i18n import tr
from epidash.sim.compartments import expression as rates
from epidash.sim.compartments.model import Model

RECURSION = tr(r"""
In the fractal SI model of Policarpo (2023), a group with $s_t$ susceptible people has

$$
i_t = \left[1 + (1-q)\,\kappa\,s_t\,(t - t_0)\right]^{1/(1-q)}, \qquad s_{t+1} = s_t - i_t
$$

new cases on day $t$, until none are left. The first group begins on day 0. Each further group has
its own size, $\kappa$, $q$ and first day $t_0$, and a constant background is added to their sum.
""")
_SYMBOLS = {
    "beta": r"\beta",
    "gamma": r"\gamma",
    "sigma": r"\sigma",
    "waning": r"\alpha",
    "bite_rate": "b",
    "recruitment": "A",
    "other_hosts": "m",
    "beta_host": r"\beta_h",
    "beta_vector": r"\beta_v",
    "host_mortality": r"\mu_h",
    "vector_mortality": r"\mu_v",
    "kappa": r"\kappa",
    "removal": r"\kappa^*",
    "hospitalised": "h",
    "critical": "c",
    "fatal": "f",
    "ward_days": r"\tau_H",
    "icu_days": r"\tau_C",
    "SV": "S_V",
    "IV": "I_V",
}
_FORMS = {
    rates.ADD: "{} + {}",
    rates.SUBTRACT: "{} - {}",
    rates.MULTIPLY: r"{}\,{}",
    rates.DIVIDE: r"\frac{{{}}}{{{}}}",
    rates.POWER: "{{{}}}^{{{}}}",
    rates.EXP: r"\exp({})",
    rates.LOG: r"\ln({})",
    rates.SQRT: r"\sqrt{{{}}}",
    rates.SIN: r"\sin({})",
    rates.COS: r"\cos({})",
    rates.MIN: r"\min({}, {})",
    rates.MAX: r"\max({}, {})",
}
_SUMS = (rates.ADD, rates.SUBTRACT)
_BRACKETED = {
    rates.SUBTRACT: ((), _SUMS),
    rates.MULTIPLY: (_SUMS, _SUMS),
    rates.POWER: ((*_SUMS, rates.MULTIPLY, rates.DIVIDE, rates.POWER), ()),
}


def flow_diagram(model: Model) -> str:
    """Arrows between compartments, joined into chains where one starts at the last one's end."""
    chains: list[str] = []
    last = None
    for source, target, rate in model.transitions:
        if source and target:
            if source != last:
                chains.append(tex_of(source))
            chains[-1] += rf" \xrightarrow{{\;\textstyle {tex_of(str(rate))}\;}} {tex_of(target)}"
            last = target
    return "\n\n".join(f"$$\n{chain}\n$$" for chain in chains)


def equations(model: Model) -> str:
    rows = " \\\\[6pt]\n".join(equation_lines(model))
    return f"$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n$$"


def equation_lines(model: Model) -> list[str]:
    lines = []
    for name, changes in zip(model.compartments, model.changes, strict=False):
        terms = [
            f"{'+' if change > 0 else '-'} {tex_of(str(transition.rate), grouped=True)}"
            for change, transition in sorted(
                zip(changes, model.transitions, strict=True), key=lambda x: -x[0]
            )
            if change
        ]
        lines.append(
            rf"\frac{{d{tex_of(name)}}}{{dt}} &= {' '.join(terms).removeprefix('+ ') or 0}"
        )
    return lines


def tex_of(expression: str, grouped: bool = False) -> str:
    r"""
    >>> print(tex_of("beta * (S + 1) / (N + m) - (2 * jab_2)^q"))
    \frac{\beta\,(S + 1)}{N + m} - {(2\,\mathit{jab\_2})}^{q}
    """
    return _write(rates.parse(expression), _SUMS if grouped else ())


def _write(tree: rates.Tree, bracketed: tuple[int, ...]) -> str:
    """`bracketed` holds the operations that need brackets in this place."""
    if isinstance(tree, str):
        word = tree if len(tree) == 1 else r"\mathit{" + tree.replace("_", r"\_") + "}"
        return _SYMBOLS.get(tree, word)
    if not isinstance(tree, rates.Operation):
        return (
            f"{tree:.12f}".rstrip("0").rstrip(".")
            if tree == 0 or 1e-6 < tree < 1e12
            else rf"\text{{{tree:g}}}"
        )
    inner = _BRACKETED.get(tree.code, ((), ()))
    parts = [_write(operand, x) for operand, x in zip(tree.operands, inner, strict=False)]
    form = (
        r"{} \cdot {}"
        if tree.code == rates.MULTIPLY and parts[1][0].isdigit()
        else _FORMS[tree.code]
    )
    text = (
        f"-{parts[1]}" if tree.code == rates.SUBTRACT and parts[0] == "0" else form.format(*parts)
    )
    return f"({text})" if tree.code in bracketed else text
