"""The auto tracker: a value that moves, with no numbers given."""
