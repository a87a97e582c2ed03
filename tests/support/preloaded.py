"""What the parent of forked commands does once for all of them."""

import gc
import importlib

from gateway.tuning import tune_process

tune_process()
gc.disable()
for module in ("cli", "first_worker", "jobs", "serve", "users", "worker", "demo.setup"):
    importlib.import_module(f"gateway.{module}")
importlib.import_module("gateway.policy.startup").load_api()
gc.freeze()
gc.enable()
