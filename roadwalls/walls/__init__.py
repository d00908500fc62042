"""One module per wall type, behind the protocol in `protocol`: shape, check, measure."""
