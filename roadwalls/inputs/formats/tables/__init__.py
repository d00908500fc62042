"""Tables as people type and save them: cells, headers, numbers, and what each kind of table means."""
