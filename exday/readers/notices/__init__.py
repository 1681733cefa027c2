"""Eurex's "Corporate Action Information", in English or German."""
