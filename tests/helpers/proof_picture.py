"""Draws the manual's picture of the paper's proof from what `maxref prove --json` says.

`cd tests && python -m helpers.proof_picture` draws it anew, and a test compares the two.
"""

import json
from html import escape

from helpers.support import ROOT, run_maxref

PICTURE = ROOT / "docs" / "images" / "proof.svg"
ROW, COLUMN, TOP, LEFT, BAR = 20, 17, 110, 90, 150
INK, FAINT, RED, BLUE = "#222", "#ddd", "#c0392b", "#2c6fad"


def picture_of(verdict):
    """A row for each rule, with a dot under each rule that it needs, and its branching number."""
    rows = verdict["rules"]
    columns = list(dict.fromkeys(row["name"] for row in rows))[:-1]
    vectors = LEFT + COLUMN * len(columns) + 15
    bars, bottom = vectors + 115, TOP + ROW * len(rows)
    shapes = [
        text(10, 24, f"{verdict['name']}: {verdict['status']}. {verdict['statement']}", "bold"),
        text(LEFT - 5, 48, "needs that this applies nowhere"),
        text(vectors, TOP - 8, "vector"),
        text(bars, TOP - 8, "branching number"),
    ]
    for n, name in enumerate(columns):
        x = LEFT + COLUMN * n
        shapes.append(
            f'<g transform="rotate(-90 {x + 4} {TOP - 4})">{text(x + 4, TOP - 4, name)}</g>'
        )
        first = next(place for place, row in enumerate(rows) if row["name"] == name)
        shapes.append(line(x, TOP + ROW * first + ROW // 2, x, bottom - ROW // 2))
    for n, row in enumerate(rows):
        y = TOP + ROW * n + ROW // 2
        shapes += text(10, y + 4, row["name"]), line(LEFT, y, vectors - 15, y)
        for need in row["needs"]:
            x = LEFT + COLUMN * columns.index(need)
            shapes.append(f'<circle cx="{x}" cy="{y}" r="4" fill="{INK}"/>')
        if row["vector"]:
            shapes.append(text(vectors, y + 4, f"({','.join(map(str, row['vector']))})"))
        if (root := row["root"] or 1) > 1:
            width = round(BAR * (root - 1) / (verdict["root"] - 1))
            colour = RED if row["name"] in verdict["bottlenecks"] else BLUE
            shapes.append(
                f'<rect x="{bars}" y="{y - 5}" width="{width}" height="10" fill="{colour}"/>'
            )
            shapes.append(text(bars + BAR + 8, y + 4, f"{root:.4f}"))
    size = f'width="{bars + BAR + 65}" height="{bottom + 10}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    return "\n".join([head, f'<rect {size} fill="white"/>', *shapes, "</svg>\n"])


def text(x, y, words, weight="normal"):
    return f'<text x="{x}" y="{y}" fill="{INK}" font-weight="{weight}">{escape(words)}</text>'


def line(x1, y1, x2, y2):
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" stroke="{FAINT}"/>'


if __name__ == "__main__":
    PICTURE.write_text(picture_of(json.loads(run_maxref("prove", "--json").stdout)["results"][-1]))
