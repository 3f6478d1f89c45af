"""The bar of `progress=True`."""

import sys
import time

#: A job gets a bar once it has taken this many seconds.
DELAY = 1.0

WIDTH = 30


class Bar:
    """One line on stderr that is drawn over itself, as terminals and notebooks both allow."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._drawn = 0

    def __call__(self, done: float) -> None:
        seconds = time.monotonic() - self._start
        if seconds < DELAY or done >= 1:
            return
        line = f"[{'#' * int(done * WIDTH):{WIDTH}}] {int(100 * done):3}%"
        if done > 0:
            line += f", about {seconds * (1 - done) / done:.0f} s left"
        self._write(f"\r{line:{self._drawn}}")
        self._drawn = max(self._drawn, len(line))

    def close(self) -> None:
        if self._drawn:
            self._write(f"\r{'':{self._drawn}}\r")

    @staticmethod
    def _write(text: str) -> None:
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)
