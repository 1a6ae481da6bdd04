"""Rules, findings and reports. Nothing here knows a product."""
