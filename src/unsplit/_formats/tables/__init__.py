"""Tables, and the network that they describe."""
