"""The trail, replay, reconciling, verifying and backup."""
