"""The STAC API over the index, on stac-fastapi."""

import logging

# On import stac-fastapi warns that the environment gives it no title. Ours is the catalog's.
logging.getLogger("stac_fastapi.types.config").setLevel(logging.ERROR)
