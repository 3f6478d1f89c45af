"""Compresses an image by keeping its largest Walsh coefficients, and draws the result.

pip install . matplotlib && python python/examples/walsh_image.py walsh_image.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import kronvolve as kv

Image = NDArray[np.float64]

SIDE = 256
SHARES = (0.01, 0.05)


def landscape() -> Image:
    """A house before two hills and the sun, in greys from 0 to 1."""
    y, x = np.indices((SIDE, SIDE)) / SIDE
    image: Image = 0.55 + 0.5 * y
    image[np.hypot(x - 0.76, y - 0.2) < 0.1] = 1.0
    image[y > 0.55 + 0.08 * np.sin(7 * x)] = 0.45
    image[y > 0.75 + 0.05 * np.cos(5 * x)] = 0.25
    image[(abs(x - 0.3) < 0.13) & (y > 0.62) & (y < 0.85)] = 0.9
    image[(abs(x - 0.3) < 1.1 * (y - 0.47)) & (y <= 0.62)] = 0.1
    image[(abs(x - 0.3) < 0.03) & (y > 0.72) & (y < 0.85)] = 0.2
    return image


def rebuilt(spectrum: Image, share: float) -> Image:
    """The image from this share of its coefficients."""
    is_kept = abs(spectrum) >= np.quantile(abs(spectrum), 1 - share)
    return kv.ifwht(spectrum * is_kept, order="sequency", norm="ortho", axis=(0, 1))


def main(path: str) -> None:
    image = landscape()
    # In sequency order, the coefficients of the coarse shapes gather in one corner.
    spectrum = kv.fwht(image, order="sequency", norm="ortho", axis=(0, 1))

    figure = Figure(figsize=(10, 3), layout="constrained")
    original, coefficients, *copies = figure.subplots(1, 2 + len(SHARES))
    original.imshow(image, cmap="gray", vmin=0, vmax=1)
    original.set_title("image")
    coefficients.imshow(np.log10(abs(spectrum) + 1e-2), cmap="magma", vmax=0)
    coefficients.set_title("Walsh spectrum, log scale")
    for panel, share in zip(copies, SHARES, strict=True):
        copy = rebuilt(spectrum, share)
        caption = f"largest {share:.0%}: PSNR {-10 * np.log10(np.mean((copy - image) ** 2)):.0f} dB"
        panel.imshow(copy, cmap="gray", vmin=0, vmax=1)
        panel.set_title(caption)
        print(caption)
    for panel in figure.axes:
        panel.set_axis_off()
    figure.savefig(path)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "walsh_image.png")
