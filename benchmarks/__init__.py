"""What `scripts/bench` runs. Each module with a `measure(rig)` is one part."""
