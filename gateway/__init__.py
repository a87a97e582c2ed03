"""The process: transports, execution, streams, jobs and commands."""
