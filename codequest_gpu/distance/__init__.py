"""The exact distance of every logical qubit: reductions, engines, the planner and the optimizer."""
