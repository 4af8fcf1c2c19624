"""A unit is converted or refused, and directions of two conventions are never mixed."""

import numpy as np
import pytest

import pyecx as ec

KNOT = 1852 / 3600
SIZES = {
    "wind_speed": {
        1: (
            "m/s|m s-1|m s**-1|m.s^-1|ms-1|m s⁻¹|meters/second|metres per second|m/sec|m_s-1|"
            "m/s at 10 m"
        ),
        1 / 3.6: "km/h|km/hour|km h**-1|kmh|kph|kilometres per hour",
        KNOT: "kn|kts|Knots|nautical miles per hour|nmi/h",
        0.44704: "mph|miles/hour|mi h-1",
        0.3048: "ft/s|feet per second",
    },
    "hs": {
        1: "m|Meters|metre",
        0.01: "cm|centimetres",
        0.3048: "ft",
        0.0254: "inches",
        0.9144: "yd",
    },
    "tz": {1: "s|sec|seconds", 0.001: "ms"},
    "wave_direction": {1: "degT|degrees_true|°|º|deg, TN", 180 / np.pi: "rad|radians"},
}


@pytest.mark.parametrize(("name", "size"), [(name, size) for name in SIZES for size in SIZES[name]])
def test_spellings(name, size, write):
    for unit in SIZES[name][size].split("|"):
        for header in (f"{name} [{unit}];n", f"{name};n\n{unit};-"):
            assert ec.read_record(write(f"{header}\n2;1\n"))[name][0] == pytest.approx(2 * size), (
                unit
            )


@pytest.mark.parametrize(
    "header",
    ["wind (Beaufort)", "wind [furlongs/fortnight]", "wind_bft", "wind\nfurlong", "wind (Pa)"],
)
def test_an_unknown_unit_is_refused_until_it_is_given(header, write):
    path = write(f"{header}\n10\n")
    with pytest.raises(ValueError, match=r"(?i)is in '(beaufort|furlong|bft|pa)"):
        ec.read_record(path, ["wind_speed"])
    record = ec.read_record(path, units={"wind_speed": "knots"})
    assert record["wind_speed"][0] == pytest.approx(10 * KNOT)


@pytest.mark.parametrize(
    "label",
    [
        "Hs (Hm0)",
        "Hs (ERA5)",
        "Hs (measured)",
        "Hs [-]",
        "Hs (Ekofisk) (m)",
        "wind speed (10 m)",
        "wind_speed_10_m",
    ],
)
def test_a_remark_is_no_unit(label, write):
    assert ec.read_record(write(f"{label};n\n2;1\n")).to_array().tolist() == [[2]]


@pytest.mark.parametrize("unit", ["0.1 m/s", "1/10 m/s"])
def test_tenths(unit, write):
    assert ec.read_record(write(f"wind ({unit});n\n55;1\n"))["wind_speed"][0] == pytest.approx(5.5)


def test_an_extra_variable_in_an_unknown_unit_is_left_out(write):
    record = ec.read_record(write("hs,tz,wind (Bft)\n2,6,5\n"))
    with pytest.raises(KeyError, match=r"'Bft'.*--units"):
        record["wind_speed"]


@pytest.mark.parametrize("rain", ["tp (m)", "tp (kg m-2)", "tp"])
def test_rain_is_no_period(rain, write):
    path = write(f"swh,{rain},mp2\n2,0.0002,6\n3,0,7\n")
    assert ec.read_record(path).names == ("hs", "tz")
    assert ec.read_record(path, ["hs", "period"]).names == ("hs", "tz")
    with pytest.raises(ValueError, match="no column is known as tp; column 'tp"):
        ec.read_record(path, ["tp"])


def test_a_named_column_in_a_unit_of_something_else(write):
    with pytest.raises(ValueError, match="'degC', which is not a known unit of wave_direction"):
        ec.read_record(write("x (degC)\n12\n"), {"wave_direction": "x"})


@pytest.mark.parametrize(
    ("label", "value"), [("fp", 0.125), ("fp (Hz)", 0.125), ("fp (rad/s)", np.pi / 4)]
)
def test_a_peak_frequency_gives_the_period(label, value, write):
    assert ec.read_record(write(f"hs,{label}\n2,{value}\n"))["tp"][0] == pytest.approx(8)


def test_a_period_goes_before_a_frequency(write):
    assert ec.read_record(write("hs,fp,tp\n2,0.1,9\n"))["tp"].tolist() == [9]


@pytest.fixture
def halves(states, csv):
    def save(first, second):
        return [csv(states[:80].assign(**first)), csv(states[80:].assign(**second))]

    return save


@pytest.mark.parametrize("towards", ["thq", "mwd (deg, going to)", "sea_surface_wave_to_direction"])
def test_two_conventions_become_from(towards, halves):
    record = ec.read_record(halves({"mwd (coming from)": 270}, {towards: 90}))
    assert set(record["wave_direction"]) == {270}
    assert "turned by 180 degrees" in record.notes[0]


def test_one_convention_is_kept_and_stated(halves):
    record = ec.read_record(halves({"thq": 90}, {"thq": 90}))
    assert set(record["wave_direction"]) == {90}
    assert record.notes == ("wave_direction is the direction towards, as in the file",)


def test_wind_and_waves_of_one_file(write):
    path = write("hs,thq,wind_direction_10m\n2,90,260\n")
    record = ec.read_record(path, {"wave_direction": None, "wind_direction": "wind_direction_10m"})
    assert record.to_array().tolist() == [[270, 260]]


def test_a_file_that_does_not_say(halves):
    paths = halves({"thq": 90}, {"mwd": 270})
    with pytest.raises(ValueError, match=r"does not say.*--units"):
        ec.read_record(paths, ["wave_direction"])
    with pytest.warns(ec.DataWarning, match="wave_direction was left out"):
        assert ec.read_record(paths).names == ("hs", "tz")
    record = ec.read_record(paths, units={"wave_direction": "degrees from"})
    assert set(record["wave_direction"]) == {270}
    with pytest.warns(ec.DataWarning, match="does not say"):
        ec.read_record(halves({"VMDR": 270, "VTPK": 9}, {"mwd": 270, "VTPK": 9})[:1] + paths[1:])
