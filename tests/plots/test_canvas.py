from subrel.plots.canvas import new_figure, save


def test_a_pdf_embeds_truetype_and_has_no_date(tmp_path):
    figure = new_figure(2, 2)
    figure.text(0.5, 0.5, "R")
    save(figure, tmp_path / "r.pdf")
    content = (tmp_path / "r.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
    assert b"/CreationDate" not in content
