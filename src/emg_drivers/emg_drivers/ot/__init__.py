"""OT Bioelettronica amplifiers, and the sockets of the maker's programs."""
