async def test_the_history_of_tasks_is_kept_for_seven_days(moim):
    tables = {"pgqueuer_log": "job_id", "pgqueuer_statistics": "count"}
    for table, number in tables.items():
        await moim.database.fetch(
            f"INSERT INTO {table} (created, {number}, status, priority, entrypoint)"
            " SELECT now() - days * interval '1 day', days, 'successful', 0, 'retention'"
            " FROM unnest('{6, 8}'::int[]) days"
        )
    await moim.run_scheduled("prune")
    for table, number in tables.items():
        left = f"SELECT {number} FROM {table} WHERE entrypoint = 'retention'"
        assert [days for (days,) in await moim.database.fetch(left)] == [6]
