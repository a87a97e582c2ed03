"""Runs imports. `schema/kit/records.py` says how an area declares its kinds of record.

A command for another format turns its file into `Entry`s, each with a JSON object, and passes
them with its own `RecordKind`s to `runner.run_import`. That gives it the checks, the dry run, the
progress bar, the report, the map of ids and resuming. `gateway/commands/importing.py` is the model.
"""
