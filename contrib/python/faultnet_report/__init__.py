"""Draws the output of faultnet."""
