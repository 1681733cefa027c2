"""Run as a script under any release: prints the median seconds of a what-if, and of a correction.

Its arguments are the ledger, and a JSON list of each action's id, its share's ISIN and its last cum day.
"""

import json
import sys
import time
from statistics import median

from exday import Ledger, Scenario


def main(db: str, actions: list[list[str]]) -> None:
    what_ifs, corrections = [], []
    with Ledger(db) as ledger:
        for action, isin, day in actions:
            started = time.perf_counter()
            ledger.what_if(Scenario(action=action, close="78"))
            between = time.perf_counter()
            close = {"underlying": isin, "date": day, "price": "77"}
            ledger.record({"close": [close]}, correct=True, reason="benchmark")
            what_ifs.append(between - started)
            corrections.append(time.perf_counter() - between)
    print(median(what_ifs), median(corrections))


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
