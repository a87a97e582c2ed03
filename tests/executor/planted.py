"""Faults that can be planted in the SQL generator, to show that the checks would notice one."""

from datasources import nesting, projections


def _denied_rows_are_given(patch):
    patch.setattr(projections.Projection, "guard", lambda self, *_: self.slot("0"))


def _a_rules_last_clause_is_dropped(patch):
    verdict = nesting.Level.verdict

    def shorter(level, policy):
        return verdict(level, policy._replace(clauses=policy.clauses[:-1]))

    patch.setattr(nesting.Level, "verdict", shorter)


def _anyones_standing_is_taken(patch):
    patch.setattr(
        nesting.Level,
        "_user",
        lambda *_: "(SELECT user_id FROM guide_members WHERE role = 'OWNER' LIMIT 1)",
    )


FAULTS = {
    "denied rows are given": _denied_rows_are_given,
    "a rule's last clause is dropped": _a_rules_last_clause_is_dropped,
    "anyone's standing is taken": _anyones_standing_is_taken,
}
