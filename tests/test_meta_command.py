"""`srlit meta`, from files to JSON and the report."""

import json
import re

import pandas as pd
import pytest

from srlit._cli import main
from srlit._rockfish import simulated_rockfish, stand_in_life_histories

NAMES = {"WIDOW": "<script>alert(1)</script>", "CANARY": "a.b 'c' [d]", "PERCHWUS": "spr"}
LIFE = "natural_mortality,growth_rate,age_mature\n0.1,0.15,8\n"


@pytest.fixture(scope="module")
def counts():
    made = simulated_rockfish()
    return pd.concat(made[key].broods.assign(stock=name) for key, name in NAMES.items())


@pytest.fixture
def run(counts, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*flags, table=counts, life=None):
        table.to_csv("stocks.csv", index=False)
        if life is not None:
            (tmp_path / "life.csv").write_text(life)
            flags = (*flags, "--life-history", "life.csv")
        status = main(["meta", "stocks.csv", "--draws", "4000", *flags])
        return status, *capsys.readouterr()

    return command


def test_the_real_data_give_the_steepness_found_by_nuts(run, shared):
    folder = shared / "expected"
    phi0 = pd.read_csv(folder / "rockfish_stocks.csv")[["stock", "phi0"]]
    table = pd.read_csv(folder / "rockfish_recruitment.csv").merge(phi0)
    table = table.rename(columns={"spawning_output": "spawners"}).drop(columns="brood_year")
    status, out, _ = run("--json", table=table)
    result = json.loads(out)
    assert status == 0
    assert [stock["name"] for stock in result["stocks"]] == list(phi0.stock)
    assert result["predictive"]["mean"] == pytest.approx(0.638, abs=0.01)
    assert result["predictive"]["sd"] == pytest.approx(0.174, abs=0.01)


def test_json_is_repeatable_and_writes_no_file(run, tmp_path):
    first, again, other = run("--json"), run("--json"), run("--json", "--seed", "2")
    assert first == again != other
    assert json.loads(first[1])["advice"] is None
    assert [path.name for path in tmp_path.iterdir()] == ["stocks.csv"]


def test_advice_from_tables_by_age(run):
    lives = stand_in_life_histories()
    table = pd.concat(lives[key].table.assign(stock=NAMES[key]) for key in ("WIDOW", "PERCHWUS"))
    flags = ["--json", "--model", "ricker", "--errors", "gamma", "--lambda", "0", "--forty-ten"]
    status, out, err = run(*flags, life=table.to_csv(index=False))
    advice = json.loads(out)["advice"]
    assert status == 0
    assert [row["name"] for row in advice["stocks"]] == [NAMES["WIDOW"], NAMES["PERCHWUS"]]
    assert all(None not in row.values() for row in advice["stocks"])
    assert advice["control_rule"] == "40-10 rule"
    assert "No life history" in err


def test_the_report_keeps_names_as_text_and_says_what_is_simulated(run, tmp_path):
    status, out, _ = run("--simulated", life=LIFE)
    page = (tmp_path / "stocks-meta.html").read_text()
    assert status == 0
    assert "Best SPR for the group" in out
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "The data are simulated" in page
    assert "Harvest rate" in page
    assert not re.search(r"\bnan\b|https?://", page, re.IGNORECASE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="phi0"), "no phi0 column"),
        (lambda t: t.drop(columns="stock"), "no stock column"),
        (lambda t: t.assign(phi0=0), "phi0 above zero"),
        (lambda t: t.assign(phi0=t.year), "row 3, column 'phi0'"),
        (lambda t: t.assign(recruits=-t.recruits), "row 2, column 'recruits'"),
        (lambda t: t.assign(year=1990), "more than once"),
        (lambda t: t.assign(stock=t.stock.where(t.year != 1975)), "row 7"),
        (lambda t: t.head(27), "at least two stocks"),
        (lambda t: t.head(29), "too few years"),
    ],
)
def test_a_bad_file_gets_one_message(run, counts, change, message):
    status, out, err = run("--json", table=change(counts))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(
    ("flags", "life", "message"),
    [
        (["--out", "stocks.csv"], None, "input file"),
        (["--out", "life.csv"], LIFE, "input file"),
        (["--without", "nobody"], None, "no stock nobody"),
        (["--forty-ten"], None, "need --life-history"),
        (["--tau-df", "0"], None, "tau_df must be above 0"),
        (["--lambda", "nan"], LIFE, "finite"),
        ([], "natural_mortality,growth_rate\n0.1,0.2\n", "needs age_mature"),
        ([], "stock,m,k,age_mature\nother,0.1,0.2,5\n", "No life history is named"),
        ([], "m,k,age_mature,plus_group\n0.1,0.2,5,maybe\n", "plus_group"),
    ],
)
def test_bad_options_get_one_message(run, flags, life, message):
    status, out, err = run(*flags, life=life)
    assert (status, out) == (2, "")
    assert message in err
