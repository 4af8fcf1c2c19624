"""The readers of RAOs."""

import gzip
from pathlib import Path

import numpy as np
import pytest

import pyecx as ec

#: Written by `export_dataset` of Capytaine 3.0.0, for a box of 40 x 12 m with a draught of 4 m.
BARGE = Path(__file__).parent / "data" / "barge.nc"
HYDROSTAR = """\
# File : roll.rao
#            Forward speed :   0.0000  m/s
# MEANVALUE :   0.0000E+00
#   AMP/PHASE
#RAOTYPE    :  MOTION
#UNIT       :  deg/m
#NBHEADING  3
#HEADING          0.00         90.00        180.00
#---w(r/s)------------------------------
  0.5000  1.000000E+00  3.000000E+00  5.000000E-01   10.0000  4.0000  270.0000
  1.0000  2.000000E+00  6.000000E+00  2.500000E-01   20.0000  8.0000  300.0000
#---------------------------------------
#ENDFILE roll.rao
"""


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        (path := tmp_path / "a.txt").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return ec.read_rao(path, **options)

    return call


@pytest.mark.parametrize(
    "saved",
    [
        str,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(".", ",").replace("E+", "D+"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_hydrostar(read, saved):
    rao = read(saved(HYDROSTAR))
    assert (rao.frequency.tolist(), rao.heading.tolist()) == ([0.5, 1], [0, 90, 180])
    assert rao.amplitude.tolist() == [[1, 3, 0.5], [2, 6, 0.25]]
    assert (rao.unit, rao.response_unit) == ("deg/m", "deg")


def test_hydrostar_by_period_and_by_components(read):
    rao = read(HYDROSTAR.replace("w(r/s)", "T(s)").replace("AMP/PHASE", "COS/SIN"))
    assert rao.frequency == pytest.approx([2 * np.pi, 4 * np.pi])
    assert rao.amplitude[:, 1].tolist() == [10, 5]


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("0.0000  m/s", "5.0000  m/s", "speed of 5 m/s"),
        (":   0.0000E+00", ":   2.5000E+00", "mean value of 2.5"),
        ("#ENDFILE roll.rao", "", "cut short"),
    ],
)
def test_what_a_response_leaves_out_is_said(read, old, new, doubt):
    with pytest.warns(ec.DataWarning, match=doubt):
        read(HYDROSTAR.replace(old, new))


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("w (rad/s),heave (m/m)\n0.5,1.5\n2,3\n", 1),
        ("omega\tRAO\tphase\n2\t3\t10\n0.5\t1.5\t20\n", 1),
        ("Barge\n\nf [Hz];Phase [deg];Amplitude\n0,5;10;1,5\n2;20;3\n;;\n", 2 * np.pi),
        (
            "# a\n#  wave period  Amplitude  Phase lag\n# (s)  (m)  (rad)\n2 1.5 0\n.5 3 1\n",
            2 * np.pi,
        ),
        ('"freq_hz","re","im"\n"0.5","0.9","-1.2"\n"2","3","0"\n', 2 * np.pi),
        ("Heave,Period (s),Frequency (Hz)\n1.5,2,0.5\n3,0.5,2\n", 2 * np.pi),
        (",period,heave\n0,2,1.5\n1,0.5,3\n", 2 * np.pi),
        ("# the first column is in Hz\n0.5 1.5 -3\n2 3 1\n", 2 * np.pi),
    ],
)
def test_plain_tables(read, text, scale):
    rao = read(text)
    assert rao.frequency == pytest.approx([0.5 * scale, 2 * scale])
    assert (rao.amplitude.tolist(), rao.heading) == (pytest.approx([1.5, 3]), None)


@pytest.mark.parametrize(
    "header", ["w (rad/s),0,90,180", "rad/s,0 deg,90 deg,180 deg", ",0,90,180"]
)
def test_a_table_by_heading(read, header):
    options = {"frequency_unit": "rad/s"} if header[0] == "," else {}
    rao = read(f"{header}\n0.5,1,2,3\n1,4,5,6\n", **options)
    assert (rao.heading.tolist(), rao.amplitude.tolist()) == ([0, 90, 180], [[1, 2, 3], [4, 5, 6]])


def test_a_table_of_several_responses(read):
    text = "T (s),Heave (m/m),Heave phase,Pitch (deg/m)\n10,1,0,2\n5,3,0,4\n"
    with pytest.raises(ValueError, match=r"'Heave \(m/m\)', 'Pitch \(deg/m\)' with component="):
        read(text)
    rao = read(text, component="pitch")
    assert (rao.amplitude.tolist(), rao.unit) == ([2, 4], "deg/m")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("period,heave\n", "no rows"),
        ("frequency,heave\n1,2\n2,3\n", "give frequency_unit="),
        ("frequency,roll (rad/s)\n1,2\n2,3\n", "give frequency_unit="),
        ("1 2\n2 3\n", "give frequency_unit="),
        ("Hz,heave\n1,2\n2,nan\n3,4\n", "line 3 must have 2 numbers"),
        ("Hz,heave\n1,\n2,3\n3,4\n", "line 2 must have 2 numbers"),
        ("Hz,a,phase\n,1,7\n2,3,0\n3,4,0", "has no frequency or period"),
        ("Hz,a,phase\nNaN,1,7\n2,3,0\n3,4,0", "has no frequency or period"),
        ("Hz,phase,a\n1,7,\n2,3,\n", "phases but no amplitude"),
        ("Hz,a,phase\n1,,-7\n2,3,0\n3,4,0", "line 2 must have 3 numbers"),
        ("Hz,a,phase\n1,n/a,7\n2,3,0\n3,4,0", "line 2 must have 3 numbers"),
        ("Hz,a,phase\n1,2,0\n2,3,0\n3,4", "line 4 must have 3 numbers"),
        ("period,heave\n0,1\n5,2\n", "periods must be above 0"),
        ("Hz,heave\n1,2\n1,3\n", "must not repeat"),
        (HYDROSTAR.replace("180.00\n", "\n"), "2 entries for 6 columns"),
        (HYDROSTAR.replace("MOTION", "DRIFT"), "second-order"),
        (gzip.compress(HYDROSTAR.encode(), mtime=0)[:60], "cut short"),
        (b"PK\x03\x04\0\0", "binary"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_faults_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=rf"a\.txt: .*{cause}"):
        read(content)


def test_a_real_table_by_period(shared_data):
    rao = ec.read_rao(shared_data("raos/RAO_heave_RM3float.dat"))
    assert rao.frequency[[0, -1]] == pytest.approx([2 * np.pi / 64, 2 * np.pi / 0.4])
    assert rao.amplitude[[0, -1]].tolist() == [1.00010071, 0.00002386]


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
class TestCapytaine:
    @pytest.fixture(autouse=True)
    def dataset(self):
        pytest.importorskip("netCDF4")
        return pytest.importorskip("xarray").load_dataset(BARGE)

    def test_motions_are_those_of_its_own_solver(self):
        heave, roll = (ec.read_rao(BARGE, component=name) for name in ("heave", "Roll"))
        assert heave.frequency == pytest.approx(np.linspace(0.2, 1.4, 7))
        assert (heave.heading.tolist(), heave.unit, roll.unit) == ([0, 90, 180], "m/m", "rad/m")
        # From capytaine.post_pro.rao.
        assert heave.amplitude[4] == pytest.approx([0.73917747293, 1.72965835106, 0.73917747293])
        assert roll.amplitude[[2, 5], 1] == pytest.approx([0.03743613465, 0.94063564910])

    def test_a_stored_rao_goes_first(self, dataset, tmp_path):
        stored = dataset["excitation_force"].rename(influenced_dof="radiating_dof") * 0 + 3
        dataset.assign(RAO=stored).swap_dims(omega="period").to_netcdf(tmp_path / "a.nc")
        rao = ec.read_rao(tmp_path / "a.nc", component="Yaw")
        assert rao.amplitude == pytest.approx(np.full((7, 3), 18**0.5))

    def test_faults(self, dataset, tmp_path):
        with pytest.raises(ValueError, match=r"several responses.*'Heave'.*component="):
            ec.read_rao(BARGE)
        dataset.drop_vars("inertia_matrix").to_netcdf(tmp_path / "a.nc")
        with pytest.raises(ValueError, match="without inertia_matrix"):
            ec.read_rao(tmp_path / "a.nc", component="Heave")
        (tmp_path / "b.nc").write_bytes(BARGE.read_bytes()[:9000])
        with pytest.raises(ValueError, match=r"b\.nc: .*damaged"):
            ec.read_rao(tmp_path / "b.nc")
