# Steps: load clean features summarize report
import numpy as np
import pandas as pd


def load(path):
    return pd.read_csv(path, parse_dates=["when"])


def clean(orders):
    orders = orders[orders["items"] > 0].drop_duplicates()
    return orders.assign(city=orders["city"].str.strip().str.lower()).sort_values(["customer", "when"])


def spread(amounts):
    return amounts.quantile(0.9) - amounts.quantile(0.1)


def features(orders):
    by_customer = orders.groupby("customer")
    return orders.assign(
        gap=by_customer["when"].diff().dt.total_seconds(),
        trend=by_customer["amount"].transform(lambda amounts: amounts.rolling(5, min_periods=1).mean()),
        unit=np.log1p(orders["amount"] / orders["items"]),
    )


def summarize(orders):
    groups = orders.groupby(["city", orders["when"].dt.month])
    return groups.agg(total=("amount", "sum"), gap=("gap", "median"), spread=("trend", spread))


def report(summary):
    print("Top results")
    print(summary.nlargest(5, "total").round(2))


def main():
    report(summarize(features(clean(load("orders.csv")))))


main()
