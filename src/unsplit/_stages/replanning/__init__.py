"""Starting from an earlier routing: match it, mend it, and say what changed."""
