"""Writes small valid files for the fuzzer to start from: seeds.py FORMAT FOLDER."""
import gzip
import io
import struct
import sys
from pathlib import Path
from typing import Iterator

import numpy as np


def npy() -> Iterator[bytes]:
    for code in "?", ">i2", "<u8", "<f2", ">f4", "<f8", "g":
        array = np.arange(24).reshape(2, 3, 4).astype(code)
        for layout in array, array.T:
            file = io.BytesIO()
            np.save(file, layout)
            yield file.getvalue()


def idx() -> Iterator[bytes]:
    for code, size in (8, 1), (11, 2), (13, 4), (14, 8):
        content = struct.pack(">HBB3I", 0, code, 3, 2, 3, 2) + bytes(range(12 * size))
        yield content
        yield gzip.compress(content, 0)


def csv() -> Iterator[bytes]:
    for text in ("1.5,-2e3,NA\n4,,6\n", 'Title\n\n;a;"b ""c"""\r\n0;1.234,5;2\r\n1;-3,5;#N/A\r\n',
                 "# note\n 1  2.0D+03\tinf\n3 4 5\nEnd 2020\n", "0,1,2\n.5,$1,3\nTotal,1,2\n",
                 '"a" "b"\n"1" 2 3\n"2" 4 5\n', "id\t400\t410\nx\t1\u00a0234\t\u22125\n"):
        yield text.encode()
        yield text.encode("utf-16")


if __name__ == "__main__":
    for number, seed in enumerate({"npy": npy, "idx": idx, "csv": csv}[sys.argv[1]]()):
        Path(sys.argv[2], f"seed-{number}").write_bytes(b"\0" + seed)
