"""The parts of any scenario that give its inputs ranges, and that ask backwards."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from epidash.core.fields import Draft, FieldError, Fields, control
from epidash.i18n import tr, trc

MOST_RANGES = 40
MOST_DRAWS = 4096
QUANTILES = {"2.5": 0.025, "median": 0.5, "97.5": 0.975}
"""What each summary key gains, by the ending of its name."""
DISTRIBUTIONS = {
    "uniform": tr("Evenly (uniform)"),
    "log_uniform": tr("Evenly in ratio (log-uniform)"),
    "triangular": tr("Around a likeliest value (triangular)"),
    "normal": tr("As a 95% interval (normal)"),
    "log_normal": tr("As a 95% interval (log-normal)"),
}


def _number(title: str, **looks: Any) -> Any:
    return Field(ge=-1e16, le=1e16, title=title, json_schema_extra=control(**looks))


class Range(Fields):
    """A normal or log-normal range holds 95% of its draws, and any other holds them all."""

    model_config = ConfigDict(title="Range")

    field: str = Field(title="Input")
    low: float = _number(tr("From"), half=True)
    high: float = _number(trc("the end of a range", "To"), half=True)
    distribution: Literal["uniform", "log_uniform", "triangular", "normal", "log_normal"] = Field(
        "uniform", title="Drawn", json_schema_extra=control(choices=DISTRIBUTIONS)
    )
    mode: float | None = Field(
        None, title="Likeliest value", json_schema_extra=control(empty="Midway")
    )
    correlations: dict[str, float] = Field(
        {},
        max_length=MOST_RANGES,
        title="Correlation with",
        json_schema_extra=control(hidden=True),
    )

    @classmethod
    def unused(cls, draft: Draft) -> set[str]:
        return {"mode"} if draft.get("distribution") in ("uniform", "log_uniform") else set()

    @field_validator("distribution", mode="before")
    @classmethod
    def _allow_a_hyphen(cls, value: Any) -> Any:
        return value.replace("-", "_") if isinstance(value, str) else value

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        _check_order(self.low, self.high)
        if self.is_log and self.low <= 0:
            raise FieldError("low", tr("Must be more than 0 for a range that is drawn in ratios."))
        if self.mode is not None and self.unused(dict(self)):
            raise FieldError("mode", tr("An even range has no likeliest value. Leave it out."))
        if self.mode is not None and not self.low <= self.mode <= self.high:
            raise FieldError(
                "mode", tr("Must be from {low:g} to {high:g}.", low=self.low, high=self.high)
            )
        for other, value in self.correlations.items():
            if abs(value) > 1:
                raise FieldError(f"correlations.{other}", tr("Must be from −1 to 1."))
        return self

    @property
    def is_log(self) -> bool:
        return self.distribution in ("log_uniform", "log_normal")

    @property
    def has_tails(self) -> bool:
        return self.distribution in ("normal", "log_normal")


class Uncertainty(Fields):
    vary: tuple[Range, ...] = Field(max_length=MOST_RANGES, title="Ranges")
    draws: int = Field(
        256,
        ge=8,
        le=MOST_DRAWS,
        title="Draws",
        description="Each is one run. A power of two covers the ranges most evenly.",
    )
    outcome: str | None = Field(
        None,
        title="Rank the inputs by their effect on",
        json_schema_extra=control(empty="The main outcome"),
    )

    @field_validator("vary", mode="before")
    @classmethod
    def _one_stands_for_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if not self.vary:
            raise FieldError("vary", tr("Give an input a range, or leave uncertainty out."))
        return self


class Seek(Fields):
    """Its titles read as one sentence, from the first field to the last."""

    field: str = Field(title="Find the", json_schema_extra=control(long_name="Input sought"))
    low: float = _number(tr("between"), half=True, long_name=tr("Lowest value to try"))
    high: float = _number(tr("and"), half=True, long_name=tr("Highest value to try"))
    outcome: str = Field(title="that keeps", json_schema_extra=control(long_name="Outcome to keep"))
    target: float = _number(tr("at"), long_name=tr("Target"))

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        _check_order(self.low, self.high)
        return self


def _check_order(low: float, high: float) -> None:
    if high <= low:
        raise FieldError("high", tr("Must be more than the low end, {low:g}.", low=low))


def split_quantile(key: str) -> tuple[str, str]:
    """
    >>> split_quantile("peak_C_97.5"), split_quantile("peak_C")
    (('peak_C', '97.5'), ('peak_C', ''))
    """
    stem, _, ending = key.rpartition("_")
    return (stem, ending) if stem and ending in QUANTILES else (key, "")
