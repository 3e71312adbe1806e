"""The paper's Tables 2, 5, 6 and 7, rerun at its own budgets. `python -m bench.paper`

It makes the runs that bench/results/paper.csv lacks, and then writes the tables and the picture.
All runs together take an estimated seven hours of one core. The graphs are downloaded, or read
from PLSCOL_DATA.
"""

import argparse
from pathlib import Path

from bench.common import RESULTS
from bench.paper_picture import draw
from bench.paper_runs import make_missing, parts, stored
from bench.paper_tables import Study
from plscol_jax.cli.options import count

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "paper.png"


def main() -> None:
    """Make the missing runs, and report on all that there are."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--report-only", action="store_true", help="make no run")
    add("--processes", type=count, help="runs at once (default: one for each core)")
    add("--rows", type=Path, default=RESULTS / "paper.csv", help="the file of the runs")
    add("--picture", type=Path, default=PICTURE, help="the image to write")
    args = parser.parse_args()
    runs = dict.fromkeys(run for part in parts().values() for cell in part.values() for run in cell)
    if not args.report_only:
        make_missing(runs, args.rows, args.processes)
    rows = stored(args.rows)
    study = Study(rows)
    sections = [
        "# The paper's tables, rerun",
        f"From {sum(run.key in rows for run in runs)} of the {len(runs)} runs of "
        "`python -m bench.paper`. docs/paper.md explains the columns.",
        *(f"## {t.title}\n\n{t.markdown()}\n\n{t.note}".strip() for t in study.tables()),
    ]
    print(text := "\n\n".join(sections))
    args.rows.with_suffix(".md").write_text(text + "\n", encoding="utf-8")
    draw(study).savefig(args.picture)


if __name__ == "__main__":
    main()
