"""Rewrite every cost in RESULTS.md: timed here, and then emulated. This is `make bench`."""

import host
import targets

from cluttergen.targets import MissingToolError

if __name__ == "__main__":
    host.write_tables()
    try:
        targets.write_tables()
    except MissingToolError as error:
        print(f"the emulated figures are left as they were: {error}")
