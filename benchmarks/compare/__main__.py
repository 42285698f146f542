"""Run comparisons and rewrite their tables in docs/:  python -m benchmarks.compare [PAGE or TABLE ...]"""

import argparse
import importlib

from benchmarks.compare.report import publish

# page -> table -> the module that has a function of the table's name
PAGES = {
    "performance": {
        "machine": "report",
        "beside_gecode": "speed",
        "search_states": "speed",
        "fast_paths": "fast_paths",
        "search_step": "scaling",
        "large": "scaling",
        "full_machines": "scaling",
        "threads": "scaling",
        "setup_tables": "structures",
        "closure": "structures",
        "exact_share": "pruning",
        "diagram": "pruning",
        "many_families": "pruning",
        "undecided": "features",
        "feature_cost": "features",
        "feature_pruning": "features",
    },
    "solver": {"batches": "solving", "tours": "solving", "batch_lateness": "solving", "time_limits": "time_limits"},
    "shops": dict.fromkeys(("shop_proofs", "larger_job_shops", "two_workers", "huge_shops"), "shops"),
    "plants": dict.fromkeys(
        ("plants", "huge_plants", "plants_beside_cpsat", "job_shops_with_waits", "planning_again"), "plants"
    ),
    "rules": dict.fromkeys(
        ("rules_in_filters", "rules_beside_cpsat", "tools_beside_cpsat", "plants_with_rules"), "batch_rules"
    ),
    "costs": dict.fromkeys(
        ("bound_cost", "oven_costs", "oven_bounds", "other_costs", "costs_beside_cpsat", "cost_memory"), "costs"
    ),
    "experiment": dict.fromkeys(("payoff", "on_batches", "on_shops"), "experiment"),
    "embedding": {"in_hosts": "hosts"},
    "reasons": {"reason_cost": "reasons", "beside_clingo_dl": "clingo_dl"},
    "c": {"clone_cost": "library", "job_shops_in_gecode": "library", "native_calls": "native"},
    "minizinc": {"through_minizinc": "minizinc"},
    "tables": {"reading": "tables"},
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["performance"], help=f"pages: {', '.join(PAGES)}")
    for name in parser.parse_args().names:
        chosen = [(page, table) for page, tables in PAGES.items() for table in tables if name in (page, table)]
        if not chosen:
            parser.error(f"there is no page or table {name!r}")
        for page, table in chosen:
            publish(page, table, getattr(importlib.import_module(f"benchmarks.compare.{PAGES[page][table]}"), table))


if __name__ == "__main__":
    main()
