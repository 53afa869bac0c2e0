"""A compartment's label and colour follow from its role."""

from epidash.i18n import tr
from epidash.sim.compartments.model import Model
from epidash.views.shared.chart import COMPARTMENTS, SERIES, Compartment

PLANNING_LOOKS = {
    "H": Compartment(tr("On a ward"), "#cc79a7"),
    "C": Compartment(tr("In intensive care"), "#8a6fdf"),
    "D": Compartment(tr("Dead"), "#868e96"),
    "V": Compartment(tr("Protected by the vaccine"), "#56b4e9"),
}


def looks_by_role(model: Model) -> dict[str, Compartment]:
    """One compartment of each role takes that role's colour, and its label if it has its letter."""
    roles, ill = model.roles, frozenset(model.infected_rows.tolist())
    by_letter = {
        "S": roles.susceptible,
        "I": (ill & roles.infectious) or ill,
        "E": (roles.latent | frozenset(model.rows(model.latent).tolist())) & roles.hosts,
        "R": model.recovered_rows,
        "SV": roles.healthy_vectors,
        "IV": roles.carriers - roles.hosts,
    }
    # Vaccination adds its V with no rate of its own, and a built model's V may be anything.
    dosed = [x.target for x in model.transitions if x.rate == f"0 * {x.source}"]
    planned = {*model.beds, *model.dead, *dosed}
    looks = {name: x for name, x in PLANNING_LOOKS.items() if name in planned}
    for letter, rows in by_letter.items():
        if names := sorted({*model.names(rows)} - looks.keys()):
            name, usual = letter if letter in names else names[0], COMPARTMENTS[letter]
            looks[name] = usual if name == letter else Compartment(name, usual.colour)
    taken = {each.colour for each in looks.values()}
    spare = [colour for colour in SERIES if colour not in taken]
    for at, name in enumerate(sorted({*model.compartments} - looks.keys())):
        looks[name] = Compartment(name, spare[at % len(spare)])
    return {name: looks[name] for name in model.compartments}
