"""What the Data tab says about where its table comes from."""

from epidash.core.drafts import as_mapping
from epidash.core.fields import Draft
from epidash.i18n import tr
from epidash.studies.tabular.samples import SAMPLES


def basis_of(draft: Draft) -> str:
    sample = SAMPLES.get(str(as_mapping(draft.get("data")).get("source")))
    return sample.basis if sample else tr("The data are yours.")


def credit_of(draft: Draft) -> str:
    sample = SAMPLES.get(str(as_mapping(draft.get("data")).get("source")))
    return sample.credit if sample else ""
