#!/bin/sh
# The main job on the synthetic deliveries in fixtures/. Run it with `make demo`.
set -eu
show() { printf '\n$ %s\n' "$*"; "$@"; }

rm -rf build/demo
show jaxa-stac validate fixtures/conforming

status=0
show jaxa-stac validate fixtures/broken || status=$?
echo "The broken delivery gave exit code $status."
[ "$status" -eq 1 ]

show jaxa-stac build fixtures/conforming --output build/demo
show jaxa-stac search build/demo --bbox 138,35,140,36 --datetime 2008

printf '\n$ jaxa-stac serve build/demo, searched with pystac-client\n'
python -m scripts.demo_search build/demo
