"""What the reduced-order methods share."""
