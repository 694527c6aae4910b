"""A tolerance, and a table of results against theirs."""
from dataclasses import dataclass


def is_within(value: float, reference: float, tolerance: str) -> bool:
    """A tolerance is '1%' or '0.1' about the reference, or a range: '25..33', '..10' or '1e4..'."""
    if ".." in tolerance:
        lower, upper = tolerance.split("..")
        return float(lower or "-inf") <= value <= float(upper or "inf")
    width = float(tolerance[:-1]) / 100 * abs(reference) if tolerance.endswith("%") else float(tolerance)
    return abs(value - reference) <= width


@dataclass
class Verdicts:
    n_misses: int = 0

    @staticmethod
    def _print(*cells: str) -> None:
        print("  {:<52}{:>11}{:>12}{:>13}  {:<8}{}".format(*cells).rstrip(), flush=True)

    def begin(self, title: str) -> None:
        print(f"\n{title}")
        self._print("quantity", "reference", "computed", "tolerance", "verdict", "")

    def add(self, quantity: str, value: float, tolerance: str, reference: float = float("nan"), note: str = "") -> None:
        """Without a tolerance, the value is only shown."""
        passes = not tolerance or is_within(value, reference, tolerance)
        self.n_misses += not passes
        self._print(
            quantity,
            "" if reference != reference else f"{reference:.6g}",
            f"{value:.6g}",
            tolerance,
            "" if not tolerance else "pass" if passes else "MISS",
            note,
        )

    def status(self) -> int:
        print(f"\n{self.n_misses} missed.")
        return 1 if self.n_misses else 0
