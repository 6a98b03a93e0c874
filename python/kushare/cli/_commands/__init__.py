"""One module a command, with a function of the same name. Only the one that is run is loaded."""
