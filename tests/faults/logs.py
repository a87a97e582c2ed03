"""What the processes wrote to standard error."""

import json
import re

# The last line of a traceback that only says that Postgres, or a killed worker, is away.
_OUTAGE = re.compile(
    r"connection (is|was) closed|another operation \(\d+\) is in progress|Connection\w+Error"
    r"|AdminShutdownError|CannotConnectNowError|\.Outage: |billing change is under way"
)


def check_logs(world):
    for process in world.cluster.processes:
        alive = process.command.process.poll() is None
        world.findings.require("errors", alive, f"{process.name} died by itself")
        for line in "".join(life.stderr for life in process.lives).splitlines():
            short = line if len(line) < 900 else f"{line[:300]} … {line[-600:]}"
            harmless = _harmless(line, may_report_outages=process is world.cluster.jobs)
            world.findings.require("errors", harmless, f"{process.name}: {short}")


def _harmless(line, may_report_outages):
    try:
        entry = json.loads(line)
    except ValueError:
        return False
    # A purchase may wait for a killed worker's lease for longer than a drain lasts.
    if entry["level"] in ("info", "warning") or "graceful shutdown exceeded" in entry["event"]:
        return True
    cause = entry.get("exception", "").strip().rpartition("\n")[2]
    return may_report_outages and bool(_OUTAGE.search(cause))
