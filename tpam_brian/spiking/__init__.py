"""From a complex memory to a circuit, to Brian2, to spikes, and back to a complex state."""
