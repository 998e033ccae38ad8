"""Who is better than whom, and who goes on."""
