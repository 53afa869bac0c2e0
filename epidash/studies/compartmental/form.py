"""How the form follows a change of model."""

from collections.abc import Mapping
from typing import Any

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.core.form_hooks import FormHooks
from epidash.i18n import declared
from epidash.studies.compartmental import quantities
from epidash.studies.compartmental.custom_model import CustomModel, as_custom
from epidash.studies.compartmental.metapopulation import starting_choices
from epidash.studies.compartmental.planning import form as planning
from epidash.studies.compartmental.schema import NEW_PARAMETER, ModelScenario, is_built

NEW_SHARE = 0.2
USUAL_PEOPLE = 1e6


class ModelForm(FormHooks):
    schema: type[ModelScenario]

    def people_in(self, draft: Draft) -> Any:
        """How many mix, for converting β between the kinds of transmission."""
        return None

    def choices_for(self, name: str, draft: Draft) -> Mapping[str, str]:
        if name in ("model.transitions.source", "model.transitions.target"):
            return {
                compartment: compartment for compartment in self.schema.model_in(draft).compartments
            }
        if name in ("initial_shares", "first_cases_in"):
            return {x: x for x in starting_choices(self.schema.model_in(draft))[name]}
        if name not in ("interventions.parameter", "seasonality.parameter", "ages.parameters"):
            return planning.choices_for(name, draft, self.schema.model_in(draft))
        return self._targets(name, draft)

    def _targets(self, name: str, draft: Draft) -> dict[str, str]:
        targets = {
            key: declared(str(x.title))
            for key, x in self.schema.rate_fields(draft).model_fields.items()
        }
        if name != "ages.parameters":
            targets |= {
                layer: planning.LAYER_NAMES[layer] for layer in self.schema.layers_in(draft)
            }
        is_intervention = name == "interventions.parameter"
        return targets | dict(self.schema.other_intervention_targets if is_intervention else {})

    def hidden_fields(self, draft: Draft) -> set[str]:
        own = planning.hidden_fields(draft, self.schema.model_in(draft))
        return super().hidden_fields(draft) | own

    def everyone_in(self, draft: Draft) -> float:
        """Roughly how many people there are, for the first values of doses and beds."""
        people = self.people_in(draft)
        return people if isinstance(people, int | float) and people > 0 else USUAL_PEOPLE

    def after_edit(self, before: Draft, after: Draft) -> Draft:
        rates = after.get("parameters", {})
        if after["model"] == CustomModel.__name__:
            # The recursion has no transitions to start from.
            template = self.schema.model_in(before)
            after["model"] = as_custom(template.in_continuous_time or template)
        elif is_built(before.get("model")) and not is_built(after["model"]):
            rates = {}
        kind, people = self.schema.transmission_in(after), self.people_in(after)
        numbers = all(isinstance(x, int | float) for x in (rates.get("beta"), people))
        if self.schema.transmission_in(before) != kind and numbers and people > 0:
            # β changes its unit with the kind of transmission. Convert it, so that R₀ stays.
            beta = rates["beta"] * people ** (-1 if kind == "density" else 1)
            rates["beta"] = min(float(f"{beta:.6g}"), quantities.FASTEST_RATE)

        # Another model keeps the values that the two have in common.
        names = self.schema.model_in(after).parameters
        kept = dict.fromkeys(names, NEW_PARAMETER) if is_built(after["model"]) else {}
        after["parameters"] = kept | {name: x for name, x in rates.items() if name in names}
        after = planning.after_edit(
            before, after, self.schema.model_in(after), self.everyone_in(after)
        )
        changers = [("interventions", row) for row in after.get("interventions", ())]
        for field, row in (*changers, ("seasonality", after.get("seasonality"))):
            if row and names and row["parameter"] not in self._targets(f"{field}.parameter", after):
                row["parameter"] = names[0]
        if after.get("method") == "tau_leap" and before.get("method") != "tau_leap":
            after["step"] = None
        return self._with_possible_start(before, after) if "initial_shares" in after else after

    def _with_possible_start(self, before: Draft, after: Draft) -> Draft:
        """Another model may lack the compartments that people were to start in."""
        shares = as_mapping(after["initial_shares"])
        if before.get("model") != after["model"] and not is_built(after["model"]):
            known = starting_choices(self.schema.model_in(after))
            shares = {name: x for name, x in shares.items() if name in known["initial_shares"]}
            if after.get("first_cases_in") not in known["first_cases_in"]:
                after["first_cases_in"] = None
        if before.get("model") == after["model"]:
            for name in shares.keys() - as_mapping(before.get("initial_shares")).keys():
                shares[name] = NEW_SHARE if shares[name] == 1 else shares[name]
        return after | {"initial_shares": shares}
