"""Recordings in, tables out."""
