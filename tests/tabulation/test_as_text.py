def test_columns_that_do_not_fit_a_line_go_on_below(cli):
    text = cli("reliability mesh:3 --block 2 -p 0.01:0.4:40 --at-least 1,2 --across p").out
    assert max(map(len, text.splitlines())) <= 100
    headings = [line.split() for line in text.splitlines() if line.startswith("at_least")]
    assert [name for heading in headings for name in heading[1:]] == [
        f"p={percent / 100}" for percent in range(1, 41)
    ]
