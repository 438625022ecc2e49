"""The queue of durable background work. `laboratory.workers` does the work."""
