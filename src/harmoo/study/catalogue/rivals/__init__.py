"""Other packages' algorithms, to compare with."""
