from resolvers.jobs import Job

JOBS: list[Job] = []
