"""One File type over folders and archives."""
