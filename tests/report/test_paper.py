# SPDX-License-Identifier: GPL-3.0-or-later
from support import gr_pnc, rows_of


def test_writes_every_table_and_figure(tmp_path):
    folder = tmp_path / "new" / "paper"
    summary = gr_pnc("paper --min-errors 2000", folder).stdout
    assert summary == (folder / "summary.md").read_text()
    verdicts = {
        (cells[1], cells[2]): cells[-2]
        for line in summary.splitlines()
        if len(cells := [cell.strip() for cell in line.split("|")]) == 8
    }
    assert verdicts["S8 over 8-PSK", "0"] == "reproduced"
    assert verdicts["S8 over 8-cross", "0"] == "**not reproduced**"
    assert "| singular fade states | 104 | 116 | 108 |" in (folder / "tables.md").read_text()
    assert len(rows_of((folder / "ser.csv").read_text())) == 6 * 2 * 11
    assert len(list(folder.glob("*.pdf"))) == len(list(folder.glob("*.png"))) == 16
