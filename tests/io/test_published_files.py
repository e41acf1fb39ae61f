import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from apsides.constants import AU, DAY


@pytest.mark.parametrize(
    ("name", "rows", "first", "epoch"),
    [
        ("mpc/MPCORB_excerpt.DAT", 1000, "(1) Ceres", 2458600.5),
        ("mpc/CometEls.txt", 1008, "C/1995 O1 (Hale-Bopp)", 2461043.5),
        ("sbdb/sbdb_comets_rounded.csv", 2223, "C/-146 P1", 1667909.5),
        ("sbdb/sbdb_tno_fullprec_excerpt.csv", 400, "15760 Albion (1992 QB1)", 2459600.5),
        ("horizons/ceres_elements_plain_au-d.txt", 2, "1 Ceres", 2458886.5),
        ("horizons/mercury_vectors_plain_km-s.txt", 31, "Mercury (199)", 2460760.5),
    ],
)
def test_a_file_reads_whole_and_propagates(data, tmp_path, name, rows, first, epoch):
    catalog = ap.read_orbits(data / name)
    assert (len(catalog), catalog.names[0], catalog.epoch[0]) == (rows, first, epoch)
    states = catalog.states_at("2027-01-01")
    assert np.isfinite(states).all()
    assert catalog.to_pandas().shape == (rows, 17)
    untidy = (data / name).read_text().replace("\n", "\r\n\r\n").encode("utf-16")
    (tmp_path / "copy").write_bytes(gzip.compress(untidy, 1))
    assert (ap.read_orbits(tmp_path / "copy").states_at("2027-01-01") == states).all()


@pytest.mark.parametrize("name", ["ceres_{}_range_csv_au-d", "voyager2_geocentric_{}_csv_km-s"])
def test_horizons_elements_and_vectors_agree(data, name):
    elements, vectors = (
        ap.read_orbits(data / f"horizons/{name.format(kind)}.txt")
        for kind in ("elements", "vectors")
    )
    assert_allclose(elements.orbit.gm, vectors.orbit.gm, rtol=1e-14)
    size = np.abs(vectors.orbit.state).max(axis=0)
    assert_allclose(elements.orbit.state / size, vectors.orbit.state / size, atol=1e-13)


def test_mercury_is_in_au_and_days_and_reaches_its_next_row(data):
    mercury = ap.read_orbits(data / "horizons/mercury_vectors_plain_km-s.txt")
    assert_allclose(mercury.orbit.state[0, 3], -2.883332406833908 * DAY / AU, rtol=1e-15)
    assert_allclose(mercury[0].states_at(mercury.epoch[1]), mercury.orbit.state[1], atol=1e-8)


def test_a_barycentric_table_reads_but_does_not_propagate(data):
    earth = ap.read_orbits(data / "horizons/earth_vectors_ssb_plain_au-d.txt")
    assert earth.orbit.state[0, 0] == -1.793111147418941e-01
    with pytest.raises(ValueError, match=r"no point mass.*Barycenter"):
        earth.states_at(2460000.5)


def test_a_damaged_asteroid_keeps_its_place_and_names_unpack(data, tmp_path):
    rows = (data / "mpc/MPCORB_excerpt.DAT").read_text().splitlines()[-4:]
    rows[0] = rows[0][:28] + "?" + rows[0][29:]
    rows[2], rows[3] = rows[2][:98], "K07Tf8A" + rows[3][7:103]
    (tmp_path / "few.dat").write_text("\n".join(rows))
    with pytest.warns(ap.ApsidesWarning, match="2 of 4 rows.*line 1: columns 27-35.*line 3"):
        catalog = ap.read_orbits(tmp_path / "few.dat")
    assert np.isnan(catalog.orbit.a).tolist() == [True, False, True, False]
    assert catalog.names[3] == "2007 TA418"


def test_periodic_orbits_keep_the_files_values(data):
    halos = ap.read_periodic_orbits(data / "periodic/api_earth_moon_halo_L2_S.json")
    assert (halos.shape, halos.model.name) == ((1535,), "earth-moon")
    assert (halos.jacobi[0], halos.stability[0]) == (3.01517767456737, 1.01524697223246)
    assert halos.where(jacobi=3.03).shape == (2,)
    assert ap.read_periodic_orbits(data / "periodic/api_saturn_titan_dro.json").shape == (2,)
    assert len(ap.read_periodic_orbits(data / "periodic/earth_moon_lyapunov_L1.csv")) == 1037
