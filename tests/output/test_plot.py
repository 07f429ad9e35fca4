import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist


def drawn_points(figure):
    customers, depot = figure.axes[0].collections[2:]
    return np.vstack([depot.get_offsets(), customers.get_offsets()])


def test_every_leg_is_drawn_on_the_given_axes(make_result):
    ax = Figure().add_subplot()
    assert make_result().plot(ax) is ax.figure
    depot_legs, inner_legs = (
        [p.vertices.tolist() for p in c.get_paths()] for c in ax.collections[:2]
    )
    assert depot_legs == [[[3, 0], [0, 0], [3, 4]], [[0, -2], [0, 0], [0, -2]]]
    assert inner_legs == [[[3, 0], [3, 4]], [[0, -2]]]


@pytest.mark.filterwarnings("error::UserWarning")
def test_names_are_not_read_as_mathematics(make_result):
    # Read as mathematics, an unknown command makes the drawing fail.
    figure = make_result(name=r"$\nosuch$", ids=("d", r"$\nosuch$", "$x$", "東京")).plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert "$x$" in [text.get_text() for text in figure.axes[0].texts]


def test_a_matrix_alone_gives_a_picture_with_its_distances(make_result):
    plane = make_result().instance
    figure = make_result(coordinates=None, matrix=plane.distance_matrix(), metric="EXPLICIT").plot()
    assert pdist(drawn_points(figure)) == pytest.approx(pdist(plane.coordinates))
    assert "estimated" in figure.axes[0].get_xlabel()


def test_a_missing_road_does_not_spoil_the_picture(make_result):
    matrix = make_result().instance.distance_matrix().copy()
    matrix[1, 3] = matrix[3, 1] = np.inf
    figure = make_result(coordinates=None, matrix=matrix, metric="EXPLICIT").plot()
    assert pdist(drawn_points(figure)).min() > 1


def test_a_map_across_the_180th_meridian_stays_in_one_piece(make_result):
    places = np.array([[-17, 179.5], [-16, -179.5], [-18, 179], [-17, -179]])
    figure = make_result(coordinates=places, metric="GREAT_CIRCLE").plot()
    assert drawn_points(figure).tolist() == [[179.5, -17], [180.5, -16], [179, -18], [181, -17]]
    assert figure.axes[0].xaxis.get_major_formatter()(180.5) == "-179.5"
