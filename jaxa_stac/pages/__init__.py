"""What the HTML report and the search page share: the map, the style, and the way that a page is put together."""
