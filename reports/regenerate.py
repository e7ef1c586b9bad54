"""Write the catalogue's derivations: `python reports/regenerate.py [FOLDER] [--all] [--pdf]`."""

import argparse
from pathlib import Path

import symepi as se

COMMITTED = ("svir", "svir-two-stage", "anthrax", "sir-control", "chikungunya-age")


def options(name, model):
    """What each study asks, beyond the usual derivation."""
    if name == "sir-control":
        bounds = {"u_1": (0, 1), "u_2": (0, 1)}
        return {"results": [se.optimal_control(model, bounds, "(4*u_1^2 + u_2^2)/2", "I", 12)]}
    if name == "chikungunya-age":
        outcomes = ["R0", *(f"cumulative(E_{group})" for group in "JAS")]
        return {
            "thresholds": ["pi_M", "mu_M"],
            "results": [se.compare(model, outcomes=outcomes, until=50)],
            "until": 50,
        }
    return {"thresholds": {"svir": ["e"], "svir-two-stage": ["e", "q"], "anthrax": ["rho"]}.get(name)}


def write(name, path):
    model = se.load(name)
    return se.report(model, path, **options(name, model))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent)
    parser.add_argument(
        "--all", action="store_true", help="every catalogue model, not just the five that are kept here"
    )
    parser.add_argument("--pdf", action="store_true", help="write .pdf in place of .tex")
    args = parser.parse_args()
    for name in se.catalogue() if args.all else COMMITTED:
        print(write(name, args.folder / f"{name}.{'pdf' if args.pdf else 'tex'}"))
