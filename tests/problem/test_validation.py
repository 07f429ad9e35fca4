"""Arrays and DataFrames pass the same checks as files."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cama.problem.checker import check
from cama.problem.errors import CamaError
from cama.problem.instance import Instance
from cama.problem.plausible import require_plausible, require_real_roads

IDS, DEMANDS = ["Depot", "Cedar", "Alder", "Birch"], [0, 1, 2, 3]
LEGS = [[0, 14, 17, 15], [15, 0, 11, 24], [18, 10, 0, 31], [14, 25, 30, 0]]
FRAME = pd.DataFrame(LEGS, IDS, IDS)
SORTED = FRAME.sort_index().sort_index(axis=1)

pytestmark = pytest.mark.filterwarnings("error")


def built(**fields):
    return Instance(**dict(demands=DEMANDS, capacity=9, ids=IDS, matrix=LEGS) | fields)


@pytest.mark.parametrize(
    "fields",
    [
        dict(matrix=SORTED),
        dict(matrix=SORTED.reset_index(drop=True)),
        dict(matrix=SORTED.reindex(index=[*IDS, "Elm"], columns=["Elm", *IDS], fill_value=5)),
        dict(matrix=FRAME.sort_index(axis=1), ids=None),
        dict(matrix=SORTED, ids=None, demands=pd.Series(DEMANDS, IDS)),
        dict(demands=pd.Series(DEMANDS, IDS).sort_index()),
        dict(demands=pd.Series(DEMANDS, [3, 1, 0, 2]), ids=range(4)),
    ],
)
def test_labels_are_matched_to_the_stops(fields):
    assert built(**fields).fingerprint == built().fingerprint


def test_a_label_that_differs_is_refused():
    with pytest.raises(CamaError, match="no row labelled 'Birch', but has 'Brich'; [^.]*$"):
        built(matrix=SORTED.rename(index={"Birch": "Brich"}))
    with pytest.raises(CamaError, match="no row labelled 'Birch'"):
        built(matrix=SORTED.rename(index={"Birch": "Brich"}, columns={"Birch": "Brich"}))
    with pytest.raises(CamaError, match="demands have 'Alder' out of place"):
        built(demands=pd.Series(DEMANDS, [*IDS[:3], "Brich"]).sort_index())
    with pytest.raises(CamaError, match="to_numpy"):
        built(matrix=FRAME.rename(index={"Birch": "Brich"}))


def test_the_row_numbers_of_a_larger_frame_prove_no_order():
    frame = pd.DataFrame(LEGS, [0, 2, 5, 9], [0, 2, 5, 9])
    with pytest.raises(CamaError, match="to_numpy"):
        built(matrix=frame, ids=range(4))
    assert built(matrix=frame.to_numpy(), ids=range(4)).matrix.tolist() == LEGS


def test_rows_in_another_order_than_the_columns_are_refused():
    with pytest.raises(CamaError, match="zeros are off the diagonal"):
        built(matrix=FRAME.sort_index().to_numpy())


def test_labels_within_an_array_are_refused():
    with pytest.raises(CamaError, match="corner is empty"):
        built(matrix=[[np.nan, 1, 2, 3], [1, 0, 11, 24], [2, 10, 0, 31], [3, 25, 30, 0]])


@pytest.mark.parametrize("ids", [list("abcd"), None])
def test_labels_that_cannot_be_matched_are_refused(ids):
    with pytest.raises(CamaError, match="do not show that 'Alder' is the depot"):
        built(matrix=SORTED, ids=ids)


def test_a_frame_may_put_the_longitude_first():
    places = pd.DataFrame({"Lng": [13.4, 13.5], "Lat": [52.5, 52.6]})
    instance = Instance(coordinates=places, metric="GREAT_CIRCLE", demands=[0, 1], capacity=1)
    assert instance.coordinates.tolist() == [[52.5, 13.4], [52.6, 13.5]]
    with pytest.raises(CamaError, match="give metric='GREAT_CIRCLE' for km, or metric='EUC_2D'"):
        Instance(coordinates=places, demands=[0, 1], capacity=1)
    assert Instance(coordinates=places, metric="EUC_2D", demands=[0, 1], capacity=1).notes == ()


@pytest.mark.parametrize("gap", [0, np.nan])
def test_a_triangle_is_mirrored(gap):
    lower = np.tril(LEGS)
    instance = built(matrix=np.where(lower, lower, gap))
    assert instance.matrix.tolist() == (lower + lower.T).tolist()
    assert "mirrored" in instance.notes[0]


@pytest.mark.parametrize("legs", [[[0, 5, 9], [5, 0, 0], [9, 0, 0]], [[0, 5], [0, 0]]])
def test_a_zero_between_different_places_is_refused(legs):
    instance = Instance(matrix=legs, demands=DEMANDS[: len(legs)], capacity=9)
    with pytest.raises(CamaError, match="from '1' to .* is 0.*keep='zero-legs'"):
        require_plausible(instance)
    require_plausible(replace(instance, keep="zero-legs"))


def test_orders_at_one_place_are_fine():
    rows = [0, 1, 2, 1]
    require_plausible(built(matrix=np.array(LEGS)[np.ix_(rows, rows)]))


def test_float32_decimals_fit_as_they_were_meant_to():
    decimals = np.float32([0, 0.1, 0.2, 0.3])
    assert check(built(demands=decimals, capacity=0.6), [[1, 2, 3]]) == 70
    with pytest.raises(CamaError, match="more than the capacity"):
        check(built(demands=decimals, capacity=0.599999), [[1, 2, 3]])
    legs = np.float32([[0, 0.1], [0.2, 0]])
    timed = Instance(matrix=legs, demands=[0, 1], capacity=1, max_route_length=0.3)
    assert check(timed, [[1]]) == pytest.approx(0.3)


def test_exact_numbers_get_no_more_room():
    assert built(demands=np.float32([0, 0.5, 1, 2]), capacity=1000).load_limit < 1000.00001


def test_a_stop_far_out_gets_a_remark_until_it_moves():
    points = [[0, 0], [0.3, 0], [0, 0.4], [0.7, 0.2], [9e5, 0]]
    with pytest.warns(UserWarning, match="far from the other stops: '4'"):
        instance = Instance(coordinates=points, demands=[0, 1, 1, 1, 1], capacity=9)
    assert len(instance.warnings) == 1
    assert replace(instance, coordinates=[*points[:4], [1, 1]]).warnings == ()


@pytest.mark.parametrize(
    ("scale", "leg", "is_mark"),
    [(1, 999, True), (300, 9999, True), (1, 1000, True), (1, 500, False), (400, 9999, False)],
)
def test_a_mark_for_no_road_is_told_from_a_long_leg(scale, leg, is_mark):
    legs = scale * np.array(LEGS)
    legs[1, 2], legs[2, 1] = leg, 10**8
    require_real_roads(built(matrix=legs), [[1, 3, 2]])
    with pytest.raises(CamaError, match="'Cedar' to 'Alder'") if is_mark else nullcontext():
        require_real_roads(built(matrix=legs), [[1, 2, 3]])


def test_an_index_of_numbers_holds_labels_if_they_are_the_ids():
    ids = [100, 205, 103, 310]
    by_id = pd.Series(DEMANDS, ids).sort_index()
    instance = built(ids=ids, demands=by_id, service_times=2 * by_id)
    assert instance.demands.tolist() == DEMANDS and instance.service_times.tolist() == [0, 2, 4, 6]
    unnamed = built(ids=None, demands=by_id, matrix=pd.DataFrame(LEGS, ids, ids))
    assert (unnamed.demands[1], unnamed.matrix[0, 1]) == (2, 17)


def test_an_index_that_the_ids_share_holds_no_labels():
    stops = pd.DataFrame({"id": [1, 4, 2, 3], "demand": DEMANDS}, index=[1, 2, 3, 4])
    assert built(ids=stops.id, demands=stops.demand).demands.tolist() == DEMANDS


def test_a_frames_own_numbers_may_be_the_ids():
    with pytest.raises(CamaError, match="the ids' numbers.*to_numpy"):
        built(ids=[0, 3, 1, 2], matrix=pd.DataFrame(LEGS))
    assert built(ids=[0, 3, 1, 2]).matrix.tolist() == LEGS


def test_sorting_by_name_may_have_moved_the_depot():
    names = ["Yard", *IDS[1:]]
    frame = pd.DataFrame(LEGS, names, names)
    assert built(ids=None, matrix=frame).warnings == ()
    frame = frame.sort_index().sort_index(axis=1)
    with pytest.raises(CamaError, match="'Alder' is the depot; give them as ids="):
        built(ids=None, matrix=frame)
    assert built(ids=names, matrix=frame).matrix.tolist() == LEGS


def test_the_names_of_the_axes_give_the_direction():
    assert built(matrix=FRAME.T.rename_axis(index="to", columns="from")).matrix.tolist() == LEGS


@pytest.mark.parametrize("owner", ["stop_", "salon_", "platform "])
def test_the_longitude_is_found_after_any_prefix(owner):
    places = pd.DataFrame({f"{owner}lon": [13.4, 13.5], f"{owner}lat": [52.5, 52.6]})
    for frame in (places, places.iloc[:, ::-1]):
        instance = Instance(coordinates=frame, metric="GREAT_CIRCLE", demands=[0, 1], capacity=1)
        assert instance.coordinates[0].tolist() == [52.5, 13.4]


def test_x_as_the_latitude_is_refused():
    places = pd.DataFrame({"x": [13.4, 13.5], "y": [52.5, 52.6]})
    with pytest.raises(CamaError, match="either x or y may be the latitude"):
        Instance(coordinates=places, metric="GREAT_CIRCLE", demands=[0, 1], capacity=1)


def test_durations_need_a_unit():
    durations = pd.to_timedelta([0, 5, 5, 5], unit="m")
    with pytest.raises(CamaError, match="divide durations by their unit"):
        built(service_times=durations)
    assert built(service_times=durations / pd.Timedelta(minutes=1)).service_times[1] == 5
