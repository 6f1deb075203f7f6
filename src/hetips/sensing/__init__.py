"""Trajectories to whitened regression problems, one for each agent."""
