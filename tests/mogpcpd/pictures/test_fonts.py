import io
import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, rc_context

from mogpcpd.data import Label
from mogpcpd.pictures import fonts, plot_result
from mogpcpd.pictures.fonts import OWN, fitted, fonts_for

from .results import noise, result_of


def write_font(path, family, letters):
    """Each letter is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((1000, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", *(f"uni{ord(x):04X}" for x in letters)], pen.glyph())
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(x): f"uni{ord(x):04X}" for x in letters})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    names = {"familyName": family, "styleName": "Regular", "psName": family.replace(" ", "")}
    builder.setupNameTable(names)
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Puts fonts on a system that has no others, after Matplotlib has made its list."""
    manager = font_manager.fontManager
    own = [font for font in manager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: map(str, tmp_path.glob("*.ttf")))

    def forget():
        fonts._installed.cache_clear()
        fonts._fallbacks.cache_clear()
        manager._findfont_cached.cache_clear()

    forget()
    yield lambda family, letters: write_font(tmp_path / f"{family}.ttf", family, letters)
    forget()


def test_fonts_are_chosen_by_the_letters_that_they_have(install, tmp_path):
    install("A Sans", "脑")
    install("Kai", "脑电")
    install("Thai", "ก")
    (tmp_path / "damaged.ttf").write_text("no font")
    assert fonts_for("µV") == [OWN]
    assert fonts_for("脑") == [OWN, "A Sans"]
    assert fonts_for("脑电 1") == [OWN, "Kai"]
    assert fonts_for("脑电ก한") == [OWN, "Kai", "Thai"]


def test_chinese_and_japanese_each_get_their_own_forms(install):
    for region in ("HK", "JP", "SC"):
        install(f"Sans {region}", "波の")
    assert [fonts_for(text)[1] for text in ("波", "の波")] == ["Sans SC", "Sans JP"]


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_no_name_in_a_picture_is_drawn_as_a_box(install, caplog, kind):
    install("Unheard Of", "张三脑电伏发作")
    result = result_of(noise(100, 1), rate=1, preset="series", names=["脑电"], units=["伏"])
    figure = plot_result(result, title="张三", labels=[Label(5, 0, "发作")])
    figure.encode(kind)
    assert not caplog.records
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure.savefig(io.BytesIO(), format=kind)


def test_wide_letters_stay_on_the_sheet(install):
    install("Wide", "脑")
    figure = plot_result(
        result_of(noise(9, 1), preset="series", names=["脑" * 30]), title="脑" * 200
    )
    boxes = [text.get_window_extent() for axes in figure.axes for text in axes.texts]
    assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)
    assert fitted("一二三四五六", 9) == "一二…五六"


@pytest.mark.parametrize(("title", "as_outlines"), [("脑", True), ("µ", False)])
def test_a_pdf_draws_borrowed_letters_as_outlines_whatever_the_settings(
    install, title, as_outlines
):
    install("Borrowed", "脑")
    with rc_context({"pdf.fonttype": 42}):
        written = plot_result(result_of(noise(9, 1)), title=title).encode("pdf")
    assert (b"/Type3" in written) == as_outlines
