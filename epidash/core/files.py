"""A user's file, as a scenario names it."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, Field, ValidationInfo, field_validator, model_validator

from epidash.core.fields import Fields
from epidash.errors import InputError, excerpt
from epidash.i18n import tr
from epidash.inputs import uploads
from epidash.inputs.once import UnavailableError

EXPORTED_INPUTS = "inputs"


class DataFile(Fields):
    """An upload, named by the hash of its content.

    A path in its place is read and stored as an upload. That needs a `folder` in the validation
    context, or a `Path` object, and nothing sent over HTTP can supply either.
    """

    name: str = Field(min_length=1, max_length=255)
    sha256: str = Field(pattern=r"^[0-9a-f]{64}$")

    @classmethod
    def keep(cls, content: bytes, name: str) -> Self:
        return cls(name=name, sha256=uploads.save(content))

    @classmethod
    def accept(cls, content: bytes, name: str) -> Self:
        """As `keep`, within the limits on what comes over HTTP."""
        return cls(name=name[-255:] or "file", sha256=uploads.accept(content, name))

    def read(self) -> bytes:
        try:
            return uploads.load(self.sha256, self.name)
        except InputError as error:
            raise UnavailableError(str(error)) from error

    @field_validator("name")
    @classmethod
    def _plain_name(cls, name: str) -> str:
        """The name is only a label, but exports save the file under it."""
        last = re.split(r"[/\\]", name)[-1]
        return "".join(letter for letter in last if letter.isprintable()).lstrip(". ") or "file"

    @model_validator(mode="before")
    @classmethod
    def _take_local_file(cls, value: Any, info: ValidationInfo) -> Any:
        folder = (info.context or {}).get("folder")
        if value is None or value == "":
            raise InputError(tr("Choose a file."))
        if isinstance(value, str) and folder is None:
            raise InputError(
                tr("The page cannot read the path {value}. Upload the file.", value=excerpt(value))
            )
        if isinstance(value, str | Path):
            path = Path(folder or ".") / Path(value).expanduser()
            return cls.keep(uploads.read_file(path), path.name).model_dump()
        if not isinstance(value, Mapping | DataFile):
            raise InputError(tr("Must be the name of a file."))
        return value

    @model_validator(mode="after")
    def _must_be_here(self, info: ValidationInfo) -> Self:
        folder = (info.context or {}).get("folder")
        if folder is not None and not uploads.exists(self.sha256):
            # A scenario saved elsewhere finds its file again if the two were moved together.
            exported = folder / EXPORTED_INPUTS
            for path in (x / self.name for x in (folder, exported, exported / self.sha256)):
                if (
                    path.is_file()
                    and uploads.fingerprint(content := uploads.read_file(path)) == self.sha256
                ):
                    uploads.save(content)
        uploads.require(self.sha256, self.name)
        return self


def files_in(fields: BaseModel) -> Iterator[DataFile]:
    for _, value in fields:
        if isinstance(value, DataFile):
            yield value
        elif isinstance(value, BaseModel):
            yield from files_in(value)
