"""The integer programme: which arcs each piece may need, the model, and HiGHS."""
