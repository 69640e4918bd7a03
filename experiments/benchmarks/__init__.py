"""Speed and memory. Run them with `make bench`, on a machine with nothing else to do."""
