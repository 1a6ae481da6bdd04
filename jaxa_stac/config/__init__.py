"""What the user asks for: the flags, the config file and the lists of expected contents."""
