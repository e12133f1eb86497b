"""The forecast that follows the drawing."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from sites import EAST, NORTH, WEST, door, lawn, line
from trodden_app.window.dialogs.paper import PaperDialog

ACROSS = lawn(WEST, EAST)


def wear_at(document, *points):
    return document.project.results.forecast.wear.at(np.array(points, float))


@pytest.fixture
def live(hand, studio):
    studio.live.set_enabled(True)
    hand.open(ACROSS)
    hand.settle()


def test_trails_follow_a_new_hedge_coarse_first_and_then_refined(hand, document, live):
    assert wear_at(document, (50, 10))[0] > 0.2
    hand.keys("H")
    hand.type("50,0", "@0,40", "")
    assert hand.canvas.scene.forecast_is_stale
    hand.wait(lambda: document.project.forecast_is_current)
    seen = [document.project.results]
    hand.settle()
    seen.append(document.project.results)
    assert [results.forecast_is_draft for results in seen] == [True, False]
    assert seen[0].forecast.wear.cell > seen[1].forecast.wear.cell
    blocked, round_the_end = wear_at(document, (45, 10), (50, 41))
    assert blocked < 0.01 < round_the_end
    assert document.undo_label == "Draw hedge"


def test_among_many_quick_edits_no_forecast_arrives_for_an_older_site(hand, qtbot, document, live):
    arrived = [(document.project.results, document.site)]
    document.changed.connect(lambda: arrived.append((document.project.results, document.site)))
    for y in range(10, 50, 5):
        hand.drag((100, y), (100, y + 5))
        qtbot.wait(15)
    hand.settle()
    first_seen = {id(results): (results, site) for results, site in reversed(arrived)}
    del first_seen[id(arrived[0][0])]
    assert first_seen and all(
        results.forecast.site is site for results, site in first_seen.values()
    )
    assert wear_at(document, (50, 30))[0] > 0.2


def test_cancel_stops_a_run_and_it_stays_stopped(hand, qtbot, window, studio, document, live):
    hand.drag((100, 10), (100, 50))
    assert window.status.progress.isVisible()
    qtbot.mouseClick(window.status.cancel, Qt.MouseButton.LeftButton)
    qtbot.wait(300)
    assert not studio.runs.activities and not document.project.forecast_is_current
    assert "out of date" in hand.canvas.notices[-1][0]


def test_problems_follow_the_drawing_and_a_click_goes_there(hand, qtbot, window, user, live):
    problems = window.sidebar.problems
    hand.keys("D")
    hand.type("130,20")
    hand.wait(lambda: "outside the outline" in problems.item(0).text())
    hand.settle()
    window.sidebar.lower.setCurrentWidget(problems)
    spot = problems.visualItemRect(problems.item(0)).center()
    qtbot.mouseClick(problems.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert (hand.canvas.view.x, hand.canvas.view.y) == (130, 20)
    hand.keys("Del")
    hand.wait(lambda: problems.item(0).text() == "No problems.")
    assert not user.told


def test_the_models_fields_can_be_shown(hand, qtbot, window, studio, live):
    window.sidebar.upper.setCurrentWidget(window.sidebar.forecast)
    colours = set()
    for _ in range(3):
        qtbot.keyClick(window.sidebar.forecast.field, Qt.Key.Key_Down)
        colours.add((hand.canvas.scene.shading.title, hand.colour_at((50, 15)).name()))
    studio.display.set_field("wear")
    assert len(colours) == 3
    assert hand.colour_at((50, 15)).name() not in {c for t, c in colours if "Trail" in t}


def test_the_expert_panel_sets_the_papers_parameters(hand, window, document, live):
    expert = window.sidebar.forecast.expert
    kappa = document.project.results.forecast.physics.kappa
    expert.by_hand.click()
    expert.fields["durability"].setValue(2 * expert.fields["durability"].value())
    expert.literal.click()
    hand.wait(lambda: document.project.forecast_is_current)
    physics = document.project.results.forecast.physics
    assert (physics.kappa, physics.guard) == (pytest.approx(2 * kappa), False)
    assert expert.scaled.text().startswith(f"κ = {2 * kappa:.4g}")


def test_walkers_play_pause_and_scrub(hand, qtbot, window, document):
    panel = window.sidebar.forecast
    hand.open(lawn(WEST, NORTH, door(40, 0), line("paved", (0, 10), (20, 10)), width=40))
    qtbot.keyClick(panel.solver, Qt.Key.Key_Down)
    hand.keys("F6")
    hand.wait(lambda: panel.timeline.slider.value() in range(3, panel.timeline.slider.maximum()))
    qtbot.mouseClick(panel.timeline.play, Qt.MouseButton.LeftButton)
    paused_at = panel.timeline.slider.value()
    qtbot.wait(200)
    assert panel.timeline.slider.value() == paused_at
    panel.timeline.slider.setValue(10)
    moment = document.project.results.forecast.moments[10]
    assert hand.canvas.walkers[0] is moment.xy and hand.canvas.scene.shading.raster is moment.wear
    hand.picture()


def test_the_ants_are_animated_and_a_figures_site_can_be_opened(hand, studio, document):
    dialog = PaperDialog(studio)
    dialog.show()
    hand.wait(lambda: dialog.ants.walkers and dialog.timeline.slider.value() > 1)
    assert len(dialog.ants.walkers[0]) > 10
    dialog.contents.setCurrentRow(dialog.contents.count() - 1)
    dialog.open_button.click()
    assert (document.title, document.project.model.solver) == ("Four doors", "walkers")
    assert "forecast" in studio.runs.activities


def test_calibration_reports_its_fit_and_is_one_undo_step(hand, studio, document, user):
    hand.open(ACROSS)
    studio.commands["calibrate"].trigger()
    assert "Seen trail" in user.told[0]
    seen = line("observed", (0, 10), (100, 10)), line("observed", (0, 10), (30, 60))
    hand.open(site := lawn(WEST, EAST, NORTH, *seen))
    user.answers.append("Apply")
    studio.commands["calibrate"].trigger()
    hand.settle()
    assert "held out" in user.asked[0]
    assert f"attraction of {document.project.model.attraction:.2f}" in user.asked[0]
    document.undo()
    assert document.site is site and document.project.model.attraction is None
