"""Reads and draws the output of faultnet."""
