import numpy as np

from tests.towns import box, grid, junction_at


def lanes(network, *points):
    """Return the lanes in and out at some points, which must be all the gateways there are."""
    junctions = network.junctions
    at = [junction_at(network, point) for point in points]
    assert sorted(at) == np.flatnonzero(junctions.entry_lanes + junctions.exit_lanes).tolist()
    return [(junctions.entry_lanes[one], junctions.exit_lanes[one]) for one in at]


def test_a_major_road_that_leaves_the_study_area_is_a_gateway_and_a_lane_is_not():
    town = grid(3, 3)
    town.street((200, 100), (700, 100), highway="primary", lanes=4)
    town.street((0, 100), (-500, 100))
    town.study_area = box(-50, -50, 250, 250)
    assert lanes(town.network(), (700, 100)) == [(2, 2)]


def test_a_clipped_way_is_a_gateway_with_no_study_area():
    town = grid(3, 3)
    town.street((200, 100), (700, 100), (900, 100), highway="secondary")
    town.clip((900, 100))
    assert lanes(town.network(), (700, 100)) == [(1, 1)]


def test_carriageways_that_join_at_the_edge_are_a_gateway():
    town = grid(5, 5)
    tags = {"highway": "primary", "oneway": "yes", "lanes": 3}
    town.street((400, 200), (800, 240), (900, 250), **tags)
    town.street((900, 250), (800, 260), (400, 300), **tags)
    town.study_area = box(-50, -50, 450, 450)
    assert lanes(town.network(), (900, 250)) == [(3, 3)]


def test_a_major_road_that_ends_at_the_sea_is_no_gateway():
    town = grid(3, 3)
    town.street((200, 100), (700, 100), highway="primary")
    assert lanes(town.network()) == []
    town.study_area = box(-50, -50, 900, 250)
    assert lanes(town.network()) == []


def test_a_major_road_that_ends_in_mid_town_is_no_gateway():
    town = grid(7, 7)
    town.street((-500, 300), (-400, 300), (0, 300), highway="primary")
    town.street((0, 300), (50, 310), (70, 310), highway="primary")
    town.clip((-500, 300), (70, 310))
    assert lanes(town.network(), (-400, 300)) == [(1, 1)]


def test_a_whole_way_at_an_edge_where_others_were_cut_is_a_gateway():
    town = grid(5, 5)
    town.street((400, 100), (900, 100), highway="primary")
    town.street((400, 300), (900, 300), highway="primary", oneway="yes", lanes=2)
    town.street((900, 200), (400, 200), highway="primary", oneway="yes", lanes=3)
    assert lanes(town.network(), (900, 100), (400, 300), (400, 200)) == [(1, 1), (0, 2), (3, 0)]


def test_a_trimmed_motorway_passes_its_lanes_along_the_main_line_and_not_down_a_ramp():
    town = grid(3, 3)
    main_line = [(-2000, 400), (-300, 400), (100, 400), (500, 400), (2000, 400)]
    town.street(*main_line, highway="motorway", lanes=4)
    for ramp in [((-300, 400), (0, 200)), ((0, 200), (100, 400)), ((500, 400), (200, 200))]:
        town.street(*ramp, highway="motorway_link")
    assert lanes(town.network(), (100, 400), (500, 400)) == [(4, 0), (0, 4)]


def test_a_motorway_that_only_passes_by_brings_what_its_ramps_carry():
    town = grid(3, 3)
    town.street((-2000, 400), (-300, 400), (500, 400), (2000, 400), highway="motorway", lanes=4)
    town.street((-300, 400), (0, 200), highway="motorway_link")
    town.street((200, 200), (500, 400), highway="motorway_link", lanes=2)
    assert lanes(town.network(), (0, 200), (200, 200)) == [(1, 0), (0, 2)]
