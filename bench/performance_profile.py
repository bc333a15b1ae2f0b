"""Draws a performance profile (Dolan and Moré, 2002) as SVG."""
import math
from typing import Optional

COLOURS = {"eigbicg": "#0072b2", "bicgstab": "#d55e00", "gmres": "#009e73", "gcrodr": "#cc79a7",
           "block-gmres": "#e69f00"}
WIDEST = 32
LEFT, TOP, WIDTH, HEIGHT = 60, 40, 480, 260


def place(factor: float, share: float) -> tuple[float, float]:
    return (round(LEFT + WIDTH * math.log(factor, WIDEST), 1), round(TOP + HEIGHT * (1 - share), 1))


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def line(points: list[tuple[float, float]], colour: str, width: int) -> str:
    path = " ".join(f"{x},{y}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def profile_svg(races: list[dict[str, Optional[float]]]) -> str:
    """Each race gives every solver's seconds, or None if it did not finish."""
    parts = [text(LEFT + WIDTH / 2, 22, "Share of races finished within a factor of the fastest"),
             text(LEFT + WIDTH / 2, TOP + HEIGHT + 40, "time over that of the fastest solver")]
    for power in range(int(math.log2(WIDEST)) + 1):
        x, y = place(2 ** power, 0)
        parts += [line([(x, y), (x, TOP)], "#ddd", 1), text(x, y + 18, f"{2 ** power}x")]
    for percent in range(0, 101, 25):
        x, y = place(1, percent / 100)
        parts += [line([(x, y), (x + WIDTH, y)], "#ddd", 1),
                  text(x - 6, y + 4, f"{percent}%", "end")]
    for number, (solver, colour) in enumerate(COLOURS.items()):
        factors = sorted((race[solver] or math.inf) / min(filter(None, race.values()))
                         for race in races)
        reached = [factor for factor in factors if factor <= WIDEST]
        steps = [place(factor, count / len(races)) for before, factor in enumerate(reached)
                 for count in (before, before + 1) if factor > 1]
        start = place(1, reached.count(1) / max(len(races), 1))
        end = place(WIDEST, len(reached) / max(len(races), 1))
        parts += [line([start, *steps, end], colour, 2),
                  text(LEFT + WIDTH + 10, TOP + 12 + 20 * number, solver, "start", colour)]
    return ('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 650 350" width="650" '
            'font-family="sans-serif" font-size="13">\n'
            '<rect width="650" height="350" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n")
