"""The comparisons of explicit steps: ruptures, cycles with waves, and the operator."""
from .launch import ROOT, Measurement, measure
from .timing import Bench

BENCHMARKS = ROOT / "benchmarks"
TPV5 = BENCHMARKS / "tpv5" / "input.prm"


def tpv205(bench: Bench) -> None:
    """TPV205-2D on one core, beside a peer"""
    sides = [bench.side("tpv205-2d", BENCHMARKS / "tpv205-2d" / "input.prm")]
    if bench.rupture_peer:
        sides.append(("peer", lambda: measure(["sh", "-c", str(bench.rupture_peer)])))
    ours, *peer = bench.compare(*sides)
    bench.verdicts.begin("")
    bench.verdicts.add("time (s)", ours.seconds, "")
    bench.verdicts.add("memory (MB)", ours.megabytes, "..150")
    for run in peer:
        bench.verdicts.add(
            "time over the peer's", ours.seconds / run.seconds, "..0.5", note=f"its status was {run.status}"
        )


def tpv5(bench: Bench) -> None:
    """TPV5 on one core and on two"""
    one, ranks, threads = bench.compare(
        bench.side("tpv5", TPV5), bench.side("tpv5-ranks", TPV5, ranks=2), bench.side("tpv5-threads", TPV5, threads=2)
    )
    bench.verdicts.begin("")
    bench.verdicts.add("two ranks (s)", ranks.seconds, "..300")
    bench.verdicts.add("their speed-up", one.seconds / ranks.seconds, "1.7..")
    bench.verdicts.add("the same of the time loop", one.loop_seconds / ranks.loop_seconds, "")
    bench.verdicts.add("speed-up on two threads", one.seconds / threads.seconds, "")
    bench.verdicts.add("the operator on one core (million unknowns/s)", operator_rate(one) / 1e6, "")


def bp1_fd(bench: Bench) -> None:
    """Three events of BP1-FD on one core"""
    (run,) = bench.compare(bench.side("bp1-fd", BENCHMARKS / "seas-bp1-fd" / "input.prm"))
    bench.verdicts.begin("")
    bench.verdicts.add("time (s)", run.seconds, "..180")


def operator_seconds(run: Measurement) -> float:
    """For one product."""
    return run.loop_seconds * run.number(r"matrix products (\d+)%") / 100 / run.steps


def operator_rate(run: Measurement) -> float:
    return run.unknowns / operator_seconds(run)


def operations_in_box(degree: int) -> int:
    """The additions and multiplications that the kernel does for one hexahedron along the axes."""
    n = degree + 1
    odd, even = n // 2, n - n // 2
    derivative = 4 * odd + odd * (2 * even - 1) + even * (2 * odd - 1)
    wave = odd + 2 * even + 2 * even + 1
    per_line = 2 * derivative + wave
    hooke_and_energy, sums_over_axes, scatter = 48, 6, 3
    return 9 * n**2 * per_line + n**3 * (hooke_and_energy + sums_over_axes + scatter)


def wave_operator(bench: Bench) -> None:
    """The operator of explicit steps on even hexahedra, in the cache and beyond it"""
    sizes = {"small": (2, 100), "large": (4, 4)}
    for degree in (2, 3, 4):
        for name, (refinements, end_time) in sizes.items():
            settings = [f"Mesh/Polynomial degree={degree}", f"Mesh/Global refinements={refinements + (degree == 2)}"]
            (run,) = bench.compare(
                bench.side(f"box-{degree}-{name}", BENCHMARKS / "wave-box.prm", [*settings, f"End time={end_time}"])
            )
            gflops = run.number(r"(\d+) cells,") * operations_in_box(degree) / operator_seconds(run) / 1e9
            bench.verdicts.begin("")
            bench.verdicts.add("million unknowns/s", operator_rate(run) / 1e6, "")
            bench.verdicts.add("GFlop/s", gflops, "")
            if bench.peak_gflops:
                bench.verdicts.add(
                    "share of the peak (%)", 100 * gflops / bench.peak_gflops, "40.." if degree == 4 else ""
                )
