"""Boldi and Vigna's WebGraph, after Boldi's lecture."""
