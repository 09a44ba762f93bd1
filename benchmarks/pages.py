"""Putting measured figures into RESULTS.md."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from cluttergen.files import write_files

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "benchmarks" / "RESULTS.md"
IMAGES = ROOT / "docs" / "images"
SHARED = ROOT.parent / "shared"  # other people's logs, which are kept beside the checkout


def folder_of_logs(default: str) -> Path:
    """The script's argument, or else that folder of SHARED."""
    return Path(sys.argv[1]) if sys.argv[1:] else SHARED / default


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "---:") -> str:
    """A table whose first column is a label, and whose others are by default figures."""
    lines = [header, ["---", *[align] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def fill(blocks: Mapping[str, str]) -> None:
    """Replace what stands between each <!-- key --> and its <!-- end -->."""
    page = RESULTS.read_text(encoding="utf-8")
    for key, text in blocks.items():
        parts = re.split(rf"(?s)(<!-- {key} -->).*?(?=<!-- end -->)", page)
        if len(parts) != 3:
            sys.exit(f"{RESULTS} needs one <!-- {key} --> with an <!-- end --> after it")
        page = f"{parts[0]}{parts[1]}\n\n{text.strip()}\n\n{parts[2]}"
    write_files({RESULTS: page})
    print(f"wrote {', '.join(blocks)} in {RESULTS}")
