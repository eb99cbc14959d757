"""In: the history, with its gaps. Out: the present `Conditions` at every station."""
