"""Reading designs, with or without their results, as people and programs save them."""
