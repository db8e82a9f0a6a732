"""One line of the results: srlit's figure, a baseline's, and the target."""

import operator
from dataclasses import asdict, dataclass, field
from typing import Any

_SIGNS = {"at least": operator.ge, "at most": operator.le, "under": operator.lt}


class DisagreementError(Exception):
    """srlit and a baseline gave different answers, so their times cannot be compared."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise DisagreementError(complaint)


@dataclass(frozen=True)
class Row:
    """`ours` and `theirs` are in `unit`. `judged` says what the target, such as
    ("at least", 5), applies to: "ours", "ours / theirs" or "theirs / ours".
    """

    name: str
    work: str
    unit: str
    ours: float
    judged: str = "ours"
    target: tuple[str, float] | None = None
    baseline: str | None = None
    theirs: float | None = None
    check: str = ""  # how the answers were compared
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def result(self) -> float:
        if self.theirs is None or self.judged == "ours":
            return self.ours
        ratios = {
            "ours / theirs": self.ours / self.theirs,
            "theirs / ours": self.theirs / self.ours,
        }
        return ratios[self.judged]

    @property
    def met(self) -> bool | None:
        return self.target and bool(_SIGNS[self.target[0]](self.result, self.target[1]))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"result": self.result, "met": self.met}

    def __str__(self) -> str:
        unit = f" {self.unit}" if self.judged == "ours" else "×"
        verdict = "no target"
        if self.target:
            verdict = f"{'met' if self.met else 'MISSED'}: {self.target[0]} {self.target[1]}{unit}"
        lines = [f"{self.work}: {_short(self.result)}{unit} ({verdict})"]
        sides = {"ours": ("srlit", self.ours), "theirs": (self.baseline, self.theirs)}
        for side, (label, figure) in sides.items():
            if figure is not None:
                cost = self.details.get(side)
                spent = cost and f"CPU {cost['cpu_seconds']:.3f} s, peak {cost['peak_mb']:.0f} MB"
                lines.append(f"  {label:55} {_short(figure):>7} {self.unit:8} {spent or ''}")
        return "\n".join(lines + [f"  checked: {self.check}"] * bool(self.check))


def _short(x: float) -> str:
    return f"{x:,.0f}" if x >= 100 else f"{x:.3g}"
