"""Durable background work: `queue` asks for it, `running` does it, `dispatch` gets it to a worker."""
