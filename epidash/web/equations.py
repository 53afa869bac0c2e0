"""A model's flows and equations in TeX, drawn from its own definition."""

import ast

from epidash.sim.compartments import Model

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
    "SV": "S_V",
    "IV": "I_V",
}
_FORMS = {
    ast.Add: "{} + {}",
    ast.Sub: "{} - {}",
    ast.Mult: r"{}\,{}",
    ast.Div: r"\frac{{{}}}{{{}}}",
    ast.Pow: "{{{}}}^{{{}}}",
}


def flow_diagram(model: Model) -> str:
    """Arrows between compartments, joined into chains where one starts at the last one's end."""
    chains: list[str] = []
    last = None
    for source, target, rate in model.transitions:
        if source and target:
            if source != last:
                chains.append(_tex(source))
            chains[-1] += rf" \xrightarrow{{\;{_tex(rate)}\;}} {_tex(target)}"
            last = target
    return "\n\n".join(f"$$\n{chain}\n$$" for chain in chains)


def equations(model: Model) -> str:
    lines = []
    for name, changes in zip(model.compartments, model.changes, strict=False):
        terms = [
            f"{'+' if change > 0 else '-'} {_tex(transition.rate, grouped=True)}"
            for change, transition in sorted(
                zip(changes, model.transitions, strict=True), key=lambda x: -x[0]
            )
            if change
        ]
        lines.append(rf"\frac{{d{_tex(name)}}}{{dt}} &= {' '.join(terms).removeprefix('+ ')}")
    rows = " \\\\[6pt]\n".join(lines)
    return f"$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n$$"


def _tex(expression: str | ast.expr, grouped: bool = False) -> str:
    r"""
    >>> print(_tex("beta * (S + 1) / (N + m)"))
    \frac{\beta\,(S + 1)}{N + m}
    """
    node = ast.parse(expression, mode="eval").body if isinstance(expression, str) else expression
    if not isinstance(node, ast.BinOp):
        return _SYMBOLS.get(text := ast.unparse(node), text)
    sign = type(node.op)
    left = _tex(node.left, grouped=sign in (ast.Mult, ast.Pow))
    text = _FORMS[sign].format(left, _tex(node.right, grouped=sign in (ast.Mult, ast.Sub)))
    return f"({text})" if grouped and sign in (ast.Add, ast.Sub) else text
