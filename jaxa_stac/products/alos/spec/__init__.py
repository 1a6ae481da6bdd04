"""The tables of the ALOS GeoTIFF format description, and what real files add to them."""
