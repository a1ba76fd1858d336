"""The scenarios, solved one by one for a given first stage."""
