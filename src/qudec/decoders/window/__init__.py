"""Sliding windows round any decoder: decode some rounds, commit the first half, and move on."""
