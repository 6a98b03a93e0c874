"""What a report says. Each kind of result registers its own with ``content_of``."""

from dataclasses import dataclass, field
from functools import singledispatch

from kushare._base.display import Table
from kushare.errors import InputError

MOST_ROWS = 2000


@dataclass(frozen=True)
class Basis:
    """The edition, the clause behind each figure, and our choices where the text is silent."""

    edition: str
    clauses: dict[str, str]
    choices: tuple[str, ...]

    def __add__(self, other: "Basis") -> "Basis":
        edition = (
            self.edition if self.edition == other.edition else f"{self.edition}; {other.edition}"
        )
        return Basis(edition, self.clauses | other.clauses, self.choices + other.choices)


@dataclass(frozen=True)
class Content:
    """``passed`` is None where there is nothing to pass; ``reasons`` stand under the verdict."""

    title: str
    verdict: str
    passed: bool | None
    basis: Basis
    reasons: tuple[str, ...] = ()
    details: list[Table] = field(default_factory=list)
    conclusive: bool = True


@singledispatch
def content_of(result: object) -> Content:
    """Describe a result, or refuse one that has no report."""
    raise InputError(
        "result must be a verdict, such as assess, simulate, assess_plan or coordinate returns, "
        f"not {type(result).__name__}"
    )
