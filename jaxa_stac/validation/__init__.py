"""From paths to a Report: finds the products, checks each one, and then checks the delivery as a whole."""
