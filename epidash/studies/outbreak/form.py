"""What the form of an outbreak asks about a graph's weights, and forgets with the graph."""

from collections.abc import Mapping

from pydantic import ValidationError

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.core.form_hooks import Preview
from epidash.core.previews import questions_in
from epidash.studies.networks.form import NetworkForm
from epidash.studies.networks.kinds import kind_of
from epidash.studies.outbreak.schema import Outbreak


class OutbreakForm(NetworkForm):
    def previews(self, draft: Draft) -> Mapping[str, Preview]:
        shown = super().previews(draft)
        if draft.get("weighted") is not True or any(x.questions for x in shown.values()):
            return shown
        try:
            Outbreak.model_validate(draft)
        except ValidationError as error:
            return {**shown, "weight_column": Preview(questions=questions_in(error, "", Outbreak))}
        return shown

    def after_edit(self, before: Draft, after: Draft) -> Draft:
        after = super().after_edit(before, after)
        if _identity(before) == _identity(after):
            return after
        start = "random" if after.get("start") == "named" else after.get("start")
        return after | {"start": start, "first_cases": [], "weighted": False, "weight_column": None}


def _identity(draft: Draft) -> tuple[str, object]:
    network = as_mapping(draft.get("network"))
    return kind_of(network), as_mapping(network.get("edges")).get("sha256")
