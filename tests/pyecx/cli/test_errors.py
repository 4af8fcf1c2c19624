"""Any failure is one line, and leaves the output folder as it was."""

import errno
import gzip
from pathlib import Path

import pytest

import pyecx as ec
from pyecx.cli import _files, _folder, main

QUICK = "--method iform --return-period 1"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--return-period 0", "must be above 0, got '0'"),
        ("--return-period nan", "must be a number"),
        ("--return-period 0.0001", "two sea states of 3 h"),
        ("--return-period 1e20", "the limit of"),
        ("--method form", "one of iform, isorm, ds, hd"),
        ("--state-hours -3", "must be above 0"),
        ("--threads 0", "a whole number from 1"),
        ("--seed 1.5", "a whole number"),
        ("--samples 100", "at least"),
        ("--samples 1e6 --method hd", "--samples is for the method ds"),
        ("--estimator full", "needs --samples"),
        ("--model vanem", "vanem2012"),
        ("--model dnv-hs-tz", "needs a FILE"),
        ("--bootstrap 20", "needs a FILE"),
        ("absent.txt --bootstrap 1e9", "the limit of"),
        ("absent.txt --bootstrap 20 --model vanem2012", "a fixed model"),
        ("absent.txt --model wind-hs-tz --design-at hs=3", "2 variables"),
        ("absent.txt --columns wind_speed=W", "the variables of dnv-hs-tz are hs, tz"),
        ("absent.txt", "absent.txt: No such file"),
        ("--design-at tp=8", "one of hs, tz"),
        ("--design-along tz", "needs --design-conditions"),
        ("--years 50", "no option --years"),
    ],
)
def test_bad_options(options, cause, refused):
    assert cause in refused(options)


def test_a_file_after_a_list_of_values(refused, states, save):
    assert "put files before the options" in refused("--return-period 1 50", save(states))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"time,hs,tz\n", "it has a header but no rows"),
        (gzip.compress(b"hs,tz\n1.5,6\n")[:20], "the gzip data are truncated"),
    ],
    ids=["empty", "header", "gzip"],
)
def test_bad_files(content, cause, refused, tmp_path):
    (tmp_path / "site.txt").write_bytes(content)
    assert f"site.txt: {cause}" in refused("site.txt")


def test_too_few_rows_with_no_warning_beside_the_error(refused, states, save):
    assert "observations" in refused(save(states[:5].assign(hs=[1, 2, 99, 3, 99])))


@pytest.mark.parametrize(
    ("change", "advice", "remedy"),
    [
        (lambda t: t.drop(columns="time"), "no times; give --state-hours H", "--state-hours 3"),
        (lambda t: t.assign(tp=1.3 * t.tz), "--columns tz or --columns tp", "--columns tp"),
        (lambda t: t.assign(tp=1.3 * t.tz), "2 candidate period columns", "--model dnv-hs-tz"),
        (lambda t: t.assign(Tm02=t.tz), "choose one with --columns tz=tz", "--columns tz=Tm02"),
        (lambda t: t.assign(time="noon"), "times with --no-times", "--no-times --state-hours 3"),
        (
            lambda t: t[t.time.dt.day <= 12].assign(
                time=lambda t: t.time.dt.strftime("%d/%m/%Y %H")
            ),
            "say which with --date-order dmy or mdy",
            "--date-order dmy",
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(
    change, advice, remedy, refused, contour, states, save
):
    path = save(change(states))
    assert advice in refused(path)
    assert contour(path, QUICK, remedy).summary["state_hours"] == 3


def test_a_model_that_is_undefined_on_the_contour(refused, tmp_path):
    variables = dict(ec.presets.vanem2012().variables) | {"hs": ec.Weibull(2.776, 1.471, loc=-0.1)}
    ec.save_model(ec.HierarchicalModel(variables), tmp_path / "model.json")
    assert "give --state-hours" in refused("--model model.json")
    error = refused("--model model.json --state-hours 3")
    assert all(word in error for word in ("tz", "mu", "hs = -0."))


def test_a_damaged_model_file(refused, tmp_path):
    (tmp_path / "model.json").write_text('{"format": "pyecx-mod')
    assert "model.json: it is damaged" in refused("--model model.json")


def test_an_unforeseen_error_is_one_line_too(attempt, monkeypatch):
    monkeypatch.setattr(_files, "_png", lambda figure: {}["two\nlines"])
    run = attempt(QUICK)
    assert (run.status, run.err.count("\n"), run.folder.exists()) == (1, 1, False)
    monkeypatch.setenv("PYECX_TRACEBACK", "1")
    with pytest.raises(KeyError):
        attempt(QUICK)


def test_no_command(capsys):
    assert main([]) == 2
    assert "pyecx contour" in capsys.readouterr().err


def test_out_is_checked_before_any_work(attempt, tmp_path):
    (tmp_path / "taken").write_text("mine")
    assert "--out must be a folder" in attempt("absent.txt", out="taken/results").err
    assert "the name of a folder" in attempt("absent.txt", out="").err


def test_an_input_is_never_overwritten(attempt, states, save):
    path = save(states, "iform_1y.csv")
    before = path.read_bytes()
    assert "would be overwritten" in attempt(path, QUICK, out=".").err
    assert path.read_bytes() == before


def test_files_of_an_earlier_run_are_kept_and_named(contour):
    contour("--method isorm --return-period 1")
    run = contour(QUICK)
    assert "an earlier run: isorm_1y.csv" in run.err
    assert (run.folder / "isorm_1y.csv").exists()


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize(
    ("call", "at"), [("write_bytes", 0), ("write_bytes", 2), *(("replace", i) for i in range(6))]
)
def test_a_failure_at_any_step_of_writing_changes_nothing(error, call, at, tmp_path, monkeypatch):
    _folder.publish(tmp_path / "old", {"a": b"old", "c": b"old", "notes": b"mine"})
    before, real = contents(tmp_path / "old"), getattr(Path, call)
    for folder in (tmp_path / "old", tmp_path / "new" / "deep"):
        calls = iter(range(99))

        def failing(path, argument, calls=calls):
            if next(calls) == at:
                raise error
            return real(path, argument)

        monkeypatch.setattr(Path, call, failing)
        with pytest.raises(type(error)):
            _folder.publish(folder, dict.fromkeys("abc", b"new"))
    assert contents(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()
