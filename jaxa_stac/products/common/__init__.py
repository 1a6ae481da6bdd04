"""What more than one family needs."""
