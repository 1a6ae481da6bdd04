"""What `serve` shows to a browser: the search page, and a list of the API's requests."""
