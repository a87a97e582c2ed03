"""What a run promises, and where it saw a promise broken."""

from collections import Counter

CHECKS = {
    "writes": "Every acknowledged write is there exactly once.",
    "events": "Every reader got every event once.",
    "order": "Every reader got its events in order.",
    "rights": "Nobody got an event committed after their right ended.",
    "stats": "Stored stats equal recomputed ones.",
    "connections": "Connections returned to their baseline.",
    "memory": "Memory returned to its baseline.",
    "outages": "What must hold during each fault held.",
    "recovery": "Workers, streams and the job runner recovered within 20 seconds.",
    "errors": "No answer was unexpected, and no process logged an error or died.",
}


class Findings:
    def __init__(self):
        self.problems = {check: [] for check in CHECKS}
        self.compared = Counter()

    def require(self, check, holds, problem):
        self.compared[check] += 1
        if not holds:
            self.problems[check].append(problem)

    def fail(self, check, problem):
        self.require(check, False, problem)

    def same(self, check, what, expected, found):
        """In any order, and as many times each."""
        expected, found = Counter(expected), Counter(found)
        self.compared[check] += expected.total()
        for word, items in (("missing", expected - found), ("extra", found - expected)):
            if items:
                self.fail(check, f"{what}: {items.total()} {word}, such as {next(iter(items))}")

    def failed(self):
        return {check for check, problems in self.problems.items() if problems}

    def print(self):
        for check, problems in self.problems.items():
            verdict = "FAILED" if problems else "ok"
            print(f"{verdict:6} {check:11} {CHECKS[check]} ({self.compared[check]:,} compared)")
            for problem in list(dict.fromkeys(problems))[:5]:
                print(f"         {problem}")
