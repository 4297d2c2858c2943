"""The plan's own Backtest sheet on the real sets, with the refinery's current min/max."""

import spfc
from benchmarks.data import SETS, data_folder, print_table

COLUMNS = {
    "availability": ("Availability", "{:.1%}"),
    "availability_first": ("Of parts not used before", "{:.1%}"),
    "value_filled": ("Value filled", "{:.1%}"),
    "average_value": ("Average stock", "{:,.0f}"),
    "orders": ("Orders", "{:,}"),
}


def main() -> None:
    folder = data_folder(__doc__)
    for name in ("raf", "oil"):
        test = spfc.plan(folder / f"{name}.csv", folder / f"{name}_parts.csv").details.backtest
        assert test is not None
        for rules in (test.rules, test.against_current):
            if rules is not None:
                rows = [
                    [row["rule"], *(show.format(row[key]).replace("nan%", "-") for key, (_, show) in COLUMNS.items())]
                    for row in rules.to_dict("records")
                ]
                promised = f"promised {rules.availability_promised[0]:.1%}, first demands {test.first_demands:.0%}"
                title = f"{SETS[name]}: {rules.parts[0]:,} parts, last {test.periods} months, {promised}"
                print_table(["Rule", *(header for header, _ in COLUMNS.values())], rows, title)


if __name__ == "__main__":
    main()
