"""Writes a channel flow on 150 x 150 points, and right-hand sides that are related to each other.

    /usr/bin/python3 related_inputs.py FOLDER
"""
import importlib
import pathlib
import sys

SIDE = 150


def main() -> None:
    numpy, sparse = (importlib.import_module(name) for name in ["numpy", "scipy.sparse"])
    folder = pathlib.Path(sys.argv[1])
    half_step = 0.5 / (SIDE + 1)
    channel = sparse.kronsum(*(
        sparse.diags([-1 - wind * half_step, 2, -1 + wind * half_step], [-1, 0, 1], (SIDE, SIDE))
        for wind in [10, 5])).tocsr()
    sparse.save_npz(folder / "channel.npz", channel)
    sparse.save_npz(folder / "implicit_euler.npz", sparse.identity(SIDE ** 2) + 300 * channel)

    # A Gaussian source that moves along half a circle
    ticks = numpy.linspace(0, 1, SIDE)
    points = numpy.add.outer(1j * ticks, ticks).ravel()
    centres = 0.5 + 0.5j + 0.3 * numpy.exp(1j * numpy.linspace(0, numpy.pi, 200))
    sources = numpy.exp(-abs(numpy.subtract.outer(points, centres) / 0.08) ** 2)
    normal = numpy.random.default_rng(1).standard_normal
    for name, columns in [("steps", sources), ("moving", sources[:, :128]),
                          ("random", normal((SIDE ** 2, 128))),
                          ("rank_eight", normal((SIDE ** 2, 8)) @ normal((8, 128)))]:
        numpy.save(folder / f"{name}.npy", columns)


if __name__ == "__main__":
    main()
