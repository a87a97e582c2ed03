from resolvers.billing import jobs as billing

JOBS = billing.JOBS
