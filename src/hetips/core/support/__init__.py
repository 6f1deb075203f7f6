"""Plumbing for every layer, with no method in it. It imports no other part of hetips."""
