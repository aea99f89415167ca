"""Fewer cuts keep the path model small, at the price of more iterations."""

from dataclasses import dataclass

from cfps.plugin import Cut, Failure, Guidance


@dataclass
class Single(Guidance):
    """Cut with only the smallest core of each failure, or the few smallest."""

    name = "single"
    keeps_solutions = True

    most: int = 1

    def __post_init__(self) -> None:
        if self.most < 1:
            raise ValueError("most must be 1 or more")

    def cuts(self, failure: Failure) -> list[Cut]:
        cores = sorted(failure.path_cores(), key=lambda core: len(core.items))
        return [Cut(core.items) for core in cores[: self.most]]
