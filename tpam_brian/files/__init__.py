"""Reading users' files as they really are, and writing ours so that a crash leaves them whole."""
