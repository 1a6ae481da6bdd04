"""Words for people. Everything is made in English, and translated only when a text or HTML report shows it."""
