import base64
import io
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

import vibrolab as vl
from tools import browser

X = np.linspace(0, 1, 20)


def pixels(live):
    return np.array(Image.open(io.BytesIO(live.picture.value)))


def sent(live):
    return base64.b64decode(bytes(live.children[-1].value).partition(b",")[2]).decode()


def with_limits():
    ax = plt.subplots(figsize=(4, 3), layout="none")[1]
    ax.set(xlim=(0, 1), ylim=(0, 10))
    return ax


def with_a_line():
    ax = plt.subplots(figsize=(4, 3), layout="none")[1]
    ax.plot(X, 5 * X)
    return ax


def with_an_empty_line():
    ax = with_limits()
    ax.plot([], [])
    return ax


def bare():
    return plt.subplots(figsize=(4, 3), layout="none")[1]


def by_the_axes(ax, a):
    ax.plot([0.1, 0.9], [1, a], label="line")
    ax.bar([0.5], [0.5], 0.1, bottom=3)
    ax.set_title(f"a = {a}")
    ax.legend(loc="upper left")


def by_pyplot(ax, a):
    plt.plot(X, a * X)
    plt.xlabel(f"x for {a}")
    plt.grid(True)


def by_new_data(ax, a):
    ax.lines[0].set_data(X, a * X)


def by_new_data_and_limits(ax, a):
    ax.lines[0].set_ydata(a * X)
    ax.relim()
    ax.autoscale_view()


def by_clearing(ax, a):
    ax.clear()
    ax.plot(X, a * X**2)
    ax.set_title(f"a = {a}")


def by_clearing_the_figure(ax, a):
    plt.clf()
    plt.subplot(1, 2, 1).plot(X, a * X)
    plt.subplot(1, 2, 2).plot(X, -a * X)


def by_new_limits(ax, a):
    ax.plot(X, X)
    ax.set_ylim(0, a)


def with_a_second_axis(ax, a):
    ax.twinx().plot(X, a * X)


def with_a_colour_bar(ax, a):
    plt.colorbar(ax.scatter(X, a * X, c=a * X))


def with_a_title_above_all(ax, a):
    plt.suptitle(f"a = {a}")


def with_a_crowd(ax, a):
    x = np.linspace(0.1, 0.9, 3000)
    ax.scatter(x, 2 + a * x + np.sin(40 * x), s=9)
    ax.pcolormesh(np.linspace(0.1, 0.3, 50), np.linspace(6, 9, 50), np.add.outer(np.arange(50), np.arange(50)) > 9 * a)


def with_odd_marks(ax, a):
    ax.plot([0.2, 0.4], [a, a], marker=np.array([[0, 1], [1, 0], [-1, 0], [0, 1]]), ms=20)
    ax.fill_between([0.6, 0.9], 0, a, hatch="//", alpha=0.4)
    ax.text(0.1, 5, f"ω₁ = {a} <&> --\n$\\zeta^2$", color="red", rotation=10 * a, alpha=0.5, size=14)


each_habit = pytest.mark.parametrize(
    ("frame", "draw"),
    [
        (with_limits, by_the_axes), (bare, by_the_axes), (with_limits, by_pyplot), (bare, by_pyplot),
        (with_a_line, by_new_data), (with_an_empty_line, by_new_data), (with_a_line, by_new_data_and_limits),
        (with_a_line, by_clearing), (with_limits, by_clearing), (bare, by_clearing_the_figure),
        (with_limits, by_new_limits), (with_limits, with_a_second_axis), (with_limits, with_a_colour_bar),
        (with_a_line, with_a_title_above_all), (with_limits, with_a_crowd), (with_limits, with_odd_marks),
    ],
)  # fmt: skip


@each_habit
def test_after_any_moves_ordinary_matplotlib_looks_like_a_fresh_drawing(frame, draw):
    ax = frame()
    live = vl.sliders(ax.figure, a=vl.slider("a", 1, 9, 1, step=1))(lambda a: draw(ax, a))
    for value in (9, 4, 2):
        live.controls["a"].value = value
        assert live.error is None and not live.children[1].value
    assert not plt.get_fignums()
    fresh = frame()
    fresh.get_xlim()
    draw(fresh, 2)
    plt.gcf().canvas.draw()
    assert np.array_equal(pixels(live), np.array(plt.gcf().canvas.buffer_rgba())[..., :3])


@pytest.fixture(scope="module")
def shown_by_chromium(chromium):
    with browser.browser_page(chromium) as page:

        def shown(styles, classes, address):
            page.set_content(f'{styles}<img class="{classes}" width="400" height="300" src="{address}">')
            return np.array(Image.open(io.BytesIO(page.screenshot(clip={"x": 8, "y": 8, "width": 400, "height": 300}))))

        yield lambda *parts: shown(*parts)[..., :3].astype(float)


@each_habit
def test_the_layers_in_a_browser_look_like_matplotlibs_own_svg(frame, draw, shown_by_chromium):
    ax = frame()
    live = vl.sliders(ax.figure, a=vl.slider("a", 1, 9, 1, step=1))(lambda a: draw(ax, a))
    for value in (9, 4, 2):
        live.controls["a"].value = value
    *_, styles, image = live.children
    ours = shown_by_chromium(styles.value, " ".join(image._dom_classes), bytes(image.value).decode())

    fresh, file = frame(), io.BytesIO()
    fresh.get_xlim()
    draw(fresh, 2)
    if draw is with_a_crowd:  # pixels snap to their grid, and a mesh of shapes would show seams
        plt.setp(fresh.collections, rasterized=True)
    plt.gcf().savefig(file, format="svg", dpi=200)
    own = shown_by_chromium("", "", "data:image/svg+xml;base64," + base64.b64encode(file.getvalue()).decode())
    # Our letters have no kerning, which makes up to 7 levels of 255. One wrong digit in a title makes 29.
    assert abs(gaussian_filter(ours - own, (3, 3, 0))).max() < 12


def test_a_crowd_of_marks_is_sent_as_pixels_and_the_figure_is_left_as_it_was():
    ax, settings = with_limits(), dict(plt.rcParams)
    live = vl.sliders(ax.figure, a=vl.slider("a", 1, 9, 1, step=1))(lambda a: with_a_crowd(ax, a))
    assert "<image" in sent(live) and sent(live).count("<") < 50
    assert ax.figure.dpi == 100 and dict(plt.rcParams) == settings


@pytest.mark.filterwarnings("ignore:Glyph")
def test_the_text_alternative_follows_the_slider_and_any_label_stays_text():
    ax = with_limits()
    ax.set(xlabel="Time [s]", ylabel=r"$\theta_1$ [rad]")

    def draw(a):
        ax.plot(X, a * X, label="</title><b>\x01 --> & 轴")
        ax.legend()
        ax.set_title(f"Peak: {a}")

    live = vl.sliders(ax.figure, a=vl.slider("a", 1, 9, 1, step=1))(draw)
    live.controls["a"].value = 7
    assert (
        ElementTree.fromstring(sent(live))[0].text == "Peak: 7. θ1 [rad] against Time [s]. Key: </title><b> --> & 轴."
    )


def test_the_function_is_called_once_for_each_position_and_a_png_that_was_asked_for_follows():
    ax, calls = with_limits(), []
    live = vl.sliders(ax.figure, a=vl.slider("a", 1, 9, 1, step=1))(lambda a: (calls.append(a), ax.plot(X, a * X)))
    live._repr_mimebundle_()
    picture = live.picture
    first = bytes(picture.value)
    live.controls["a"].value = 7
    assert calls == [1, 7] and first.startswith(b"\x89PNG") and bytes(picture.value) != first


def test_a_move_on_a_fixed_frame_does_not_render_the_frame_again():
    ax, renders = with_limits(), []
    live = vl.sliders(ax.figure, a=vl.slider("a", 0, 9, 1, step=1))(lambda a: by_the_axes(ax, a))
    ax.figure.canvas.mpl_connect("draw_event", renders.append)
    live.controls["a"].value = 9
    live.controls["a"].value = 2
    assert not renders and not ax.lines and not ax.containers and "image/png" in live._repr_mimebundle_()


def test_showing_inside_the_function_does_no_harm_and_other_figures_are_left_alone(recwarn):
    ax, other, show = with_limits(), plt.figure(), plt.show
    live = vl.sliders(ax.figure, a=vl.slider("a", 0, 9, 1, step=1))(lambda a: (plt.plot(X, a * X), plt.show()))
    first = pixels(live)
    live.controls["a"].value = 5
    assert not np.array_equal(pixels(live), first) and not recwarn
    assert plt.gcf() is other and not other.axes and plt.show is show


def test_a_figure_made_inside_the_function_and_a_missing_figure_get_the_way_out():
    with pytest.raises(vl.ModelError, match="Make the figure once"):
        vl.sliders(bare().figure, a=vl.slider("a", 0, 9, 1))(lambda a: plt.subplots()[1].plot(X, a * X))
    assert not plt.get_fignums()
    with pytest.raises(vl.ModelError, match="figure first"):
        vl.sliders(bare(), a=vl.slider("a", 0, 9, 1))


def test_drawing_on_another_cells_axes_is_pointed_out():
    ax = with_limits()
    live = vl.sliders(ax.figure, a=vl.slider("a", 0, 9, 1, step=1))(lambda a: ax.plot(X, a * X))
    ax = with_limits()
    live.controls["a"].value = 2
    assert "drew nothing" in live.children[1].value and live.children[1].layout.display == "block"


def test_an_error_in_a_move_is_shown_until_the_next_good_one():
    ax = with_limits()
    live = vl.sliders(ax.figure, a=vl.slider("a", 0, 2, 1, step=1))(lambda a: ax.plot(0.5, 0.5, "o") and 1 / a)
    first = pixels(live)
    live.controls["a"].value = 0
    assert "ZeroDivisionError" in live.children[1].value and live.children[1].layout.display == "block"
    live.controls["a"].value = 2
    assert live.error is None and live.children[1].layout.display == "none" and np.array_equal(pixels(live), first)


@pytest.mark.parametrize(("low", "high"), [(1e-7, 5e-6), (-2e-5, 3e-5), (1e-12, 2e-12), (0.001, 0.01), (0.5, 25.0), (1e6, 5e9)])  # fmt: skip
def test_the_read_out_tells_one_step_from_the_next(low, high):
    control = vl.slider("x", low, high, low)
    for value in (low, low + 25 * control.step, high - control.step):
        shown = [float(format(x, control.readout_format)) for x in (value, value + control.step)]
        assert abs(shown[0] - value) <= control.step and shown[0] != shown[1]


def test_the_read_out_keeps_the_digit_of_steps_that_start_between_round_numbers():
    assert format(2.25, vl.slider("x", 0.25, 15.75, 2.25, step=0.5).readout_format) == "2.25"
