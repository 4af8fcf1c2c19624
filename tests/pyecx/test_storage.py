import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import pyecx as ec
from pyecx import dependence as d
from pyecx.storage import MAX_BYTES, model_bytes, read_model_file

VERSION_1 = Path(__file__).parent / "data" / "model_v1.json"
U = np.random.default_rng(1).standard_normal((3000, 5))


def everything():
    """The model in the stored file: every family and form of format version 1."""
    shape = d.Logistic(0.96, 1.37, -0.35, 10.9)
    swell = ec.LogNormal(d.LogSqrt(3.6, 5.8), d.Hyperbolic(0.02, 0.32, 0.4), given="hs")
    sea = ec.Weibull(d.Power(1, 2, 0.5, on="hs"), d.Linear(3, 0.1, on="wind"), given=("wind", "hs"))
    level = [
        ec.Normal(d.Fourier(0.1, (0.3, 0.1), (0.2, -0.1)), 0.5, given="theta"),
        ec.Gumbel(0.2, 0.3),
        ec.Uniform(-1, 1),
        stats.t(5, scale=0.2),
    ]
    return ec.HierarchicalModel(
        {
            "theta": ec.VonMises(5.5, 2, start=0),
            "wind": ec.GeneralizedGamma(14.9, 0.64, 2.96),
            "hs": ec.ExponentiatedWeibull(
                d.ScaledPower(0.49, 0.005, 2.1, shape), shape, 5, given="wind"
            ),
            "tz": ec.Mixture([swell, sea], [d.Exponential(0.1, 0.8, -0.2), 0.5], given="hs"),
            "vannstand_ø": ec.Mixture(level, [0.1, 0.2, 0.3, 0.4]),
        }
    )


def fitted():
    return ec.fit(everything().from_normal(U)[:, 1:4], "wind-hs-tz", warn=False)


MODELS = {
    "vanem2012": ec.presets.vanem2012,
    "directional": ec.presets.mackay2021_directional,
    "cartesian": lambda: ec.cartesian(ec.presets.mackay2021_directional()),
    "reordered": lambda: ec.presets.vanem2012().reordered(["tz", "hs"]),
    "everything": everything,
    "fitted": fitted,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


@pytest.mark.parametrize("name", MODELS)
def test_a_model_comes_back_exactly(name, path):
    model = MODELS[name]()
    ec.save_model(model, path)
    loaded = ec.load_model(str(path))
    assert loaded == model
    assert loaded.order == model.order
    u = U[:20, : model.n_dim]
    assert (loaded.from_normal(u) == model.from_normal(u)).all()
    assert model_bytes(loaded) == path.read_bytes()


def test_the_stored_version_1_files_open():
    assert read_model_file(VERSION_1) == (everything(), 3)
    polar = ec.HierarchicalModel({"dir": ec.Uniform(0, 6), "speed": ec.Weibull(2, 1.5)})
    derived = ec.cartesian(polar, radius="speed", angle="dir").reordered(["speed_y", "speed_x"])
    assert read_model_file(VERSION_1.with_name("model_v1_derived.json")) == (derived, None)


VERSION_2 = json.loads(VERSION_1.with_name("models_v2.json").read_text())


@pytest.mark.parametrize("name", VERSION_2)
def test_the_stored_version_2_files_open_and_mean_the_same(name, path):
    """Each is kept with the points that it gave when it was written."""
    stored = VERSION_2[name]
    path.write_text(json.dumps(stored["file"]))
    model, hours = read_model_file(path)
    np.testing.assert_allclose(model.from_normal(stored["u"]), stored["x"], rtol=1e-9)
    assert json.loads(model_bytes(model, state_hours=hours)) == stored["file"]
    assert stored["file"]["version"] == 2


def test_what_version_1_can_hold_is_written_as_version_1():
    assert json.loads(model_bytes(everything()))["version"] == 1


@pytest.mark.parametrize(
    ("entry", "value", "message"),
    [
        ("coefficients", [[1, 2], [3]], r"variables\[1\].coefficients"),
        ("coefficients", [1, 2], r"in model.variables\[1\]"),
        ("location", ["1"], r"location\[0\] must be a number"),
        ("kinds", "positive", "kinds must be a list"),
        ("calm", None, "calm must be a number"),
        ("spare", 1, "unknown entry 'spare'"),
    ],
)
def test_a_damaged_spline_is_refused(entry, value, message, path):
    document = json.loads(json.dumps(VERSION_2["flexible"]["file"]))
    document["model"]["variables"][1][entry] = value
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match=message):
        ec.load_model(path)


def test_a_fitted_model_keeps_its_state_duration(path):
    record = ec.Record({"x": [1, 2, 4]}, state_hours=0.5)
    ec.save_model(ec.fit(record, {"x": "Normal"}), path)
    assert read_model_file(path).state_hours == 0.5


@given(st.floats(allow_nan=False, allow_infinity=False), st.text(min_size=1))
def test_any_number_and_name_survive(tmp_path_factory, value, name):
    path = tmp_path_factory.getbasetemp() / "any.json"
    model = ec.HierarchicalModel({name: ec.Normal(value, 1)})
    ec.save_model(model, path)
    assert repr(ec.load_model(path)) == repr(model)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_again_by_an_editor_opens(path, encoding):
    text = json.dumps(
        json.loads(VERSION_1.read_text()), ensure_ascii=False, sort_keys=True, indent=1
    )
    path.write_bytes(text.replace("\n", "\r\n").replace(".0,", ",").encode(encoding))
    assert ec.load_model(path) == ec.load_model(VERSION_1)


class Bent(d.Linear):
    def _evaluate(self, x):
        return np.abs(x)


class Flat(stats.rv_continuous):
    def _cdf(self, x):
        return x


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (ec.Normal(np.sin, 1, given="x"), r"mean of y is a Python function \(sin\).* Power"),
        (ec.Normal(Bent(0, 1), 1, given="x"), "mean of y is a Python function"),
        (ec.Mixture([ec.Normal(0, abs, given="x")], [1]), "std of component 1 of y"),
        (Flat(a=0, b=1, name="beta")(), "y is a Flat, which is defined by Python code"),
    ],
)
def test_code_is_refused_and_the_earlier_file_kept(path, y, message):
    path.write_text("earlier")
    with pytest.raises(ValueError, match=message):
        ec.save_model(ec.HierarchicalModel({"x": ec.Normal(0, 1), "y": y}), path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


def test_a_density_model_and_bad_arguments_are_refused(path):
    with pytest.raises(ValueError, match="DensityModel is defined by Python code"):
        ec.save_model(ec.DensityModel(np.ones_like, {"x": (0, 1)}), path)
    with pytest.raises(TypeError, match="path must be a file's name"):
        ec.save_model(path, ec.presets.vanem2012())
    with pytest.raises(FileNotFoundError, match=r"model\.json"):
        ec.save_model(ec.presets.vanem2012(), path.parent / "absent" / path.name)
    assert not list(path.parent.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3, "new": 1', "format version 3, .* upgrade pyecx"),
        ('"version": 1', '"version": "1"', "version must be a whole number"),
        ("pyecx-model", "other", "not a pyecx model file"),
        ('"state_hours": 3.0', '"state_hours": NaN', "state_hours must be a number above 0"),
        ('"Gumbel"', '"Frechet"', r"components\[1\].family must be one of"),
        ('"kappa"', '"kapa"', r"variables\[0\] has the unknown entry 'kapa'"),
        ('"kappa": 2.0,', "", "lacks the entry 'kappa'"),
        ('"kappa": 2.0', '"kappa": 2, "kappa": 3', "'kappa' is given twice"),
        ('"kappa": 2.0', '"kappa": "2,0"', "kappa must be a number, got '2,0'"),
        ('"kappa": 2.0', '"kappa": -2', r"in model.*variables\[0\], VonMises kappa must be"),
        ('"kappa": 2.0', '"kappa": 1e999', "kappa must be finite"),
        ('"name": "wind"', '"name": "theta"', "must not repeat a name"),
        ('"distribution": "t"', '"distribution": "ttest_ind"', "must name a continuous dist"),
    ],
)
def test_a_wrong_entry_is_named(path, old, new, message):
    path.write_text(VERSION_1.read_text().replace(old, new))
    with pytest.raises(ValueError, match=rf"cannot load .*model\.json: .*{message}"):
        ec.load_model(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "it is empty"),
        (lambda: VERSION_1.read_bytes()[:500], "damaged, or is not JSON .* line"),
        (lambda: b"\x80\x04\x95 a pickle", "not Unicode text"),
        (lambda: b"[1, 2]", "not a pyecx model file"),
        (lambda: b"[" * 100_000, "nested too deeply"),
        (lambda: b" " * (MAX_BYTES + 1), "limit of 10 MB"),
    ],
)
def test_a_damaged_file_is_named(path, content, message):
    path.write_bytes(content())
    with pytest.raises(ValueError, match=rf"cannot load .*model\.json: .*{message}"):
        ec.load_model(path)


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@settings(max_examples=150)
@given(st.data(), st.sampled_from([True, "x", "", [], [[]], {}, {"form": []}, float("nan")]))
def test_any_spoilt_entry_gives_a_value_error_or_a_model(tmp_path_factory, data, junk):
    path, document = tmp_path_factory.getbasetemp() / "junk.json", json.loads(VERSION_1.read_text())
    entries = list(places(document))
    node, key = entries[data.draw(st.integers(0, len(entries) - 1))]
    harmless = isinstance(node[key], str | list) and type(junk) is type(node[key])
    node[key] = junk
    path.write_text(json.dumps(document))
    try:
        ec.load_model(path)
    except ValueError as error:
        outcome = str(error)
    else:
        outcome = "loaded"
    assert outcome.startswith(f"cannot load {path}: ") or (harmless and outcome == "loaded")
